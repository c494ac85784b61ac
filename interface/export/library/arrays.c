/* The arrays of all plans. They may be hundreds of megabytes, so the assembler takes them in. */

#include "contents.h"

#define TEXT(x) #x
#define BALIGN(bytes) ".balign " TEXT(bytes) "\n"

__asm__(".pushsection .rodata\n"
        ".string \"" MARK "\"\n" /* by which a later export knows the file */
        BALIGN(ALIGNMENT)
        ".globl arrays\n"
        "arrays: .incbin \"arrays.bin\"\n"
        ".popsection");
