/* The arrays of all plans. They may be hundreds of megabytes, so the assembler takes them in. */

#include "contents.h"

#define TEXT(x) #x
#define EXPANDED_TEXT(x) TEXT(x)

__asm__(".pushsection .rodata\n"
        ".string \"" MARK "\"\n"
        ".balign " EXPANDED_TEXT(ALIGNMENT) "\n"
                                            ".globl arrays\n"
                                            "arrays: .incbin \"arrays.bin\"\n"
                                            ".popsection");
