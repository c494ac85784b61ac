/* A parameter card, in the SUSY Les Houches format.

   It is read without sscanf and strtol, since recent C libraries tie those to their version. */

#define _GNU_SOURCE
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "card.h"
#include "running.h"

#define SPACES " \t\v\f"
#define LINE_SIZE 1024

typedef enum { OTHER_BLOCK, MASS_BLOCK, INPUT_BLOCK, OWN_BLOCK, NAMED_BLOCK } CardBlock;

/* NaN unless the whole word is a number. */
static double number_in(const char *word) {
    char plain[64], *end;
    snprintf(plain, sizeof plain, "%s", word);
    char *exponent = strpbrk(plain, "dD"); /* as Fortran writes it */
    if (exponent) *exponent = 'e';
    double number = strtod(plain, &end);
    return *end || end == plain ? NAN : number;
}

/* A card cannot change a library's masses, so one that disagrees with them is refused. */
static UmamiStatus check_mass(const char *path, const char *code, const char *mass) {
    double number = number_in(code), fixed;
    int fermion = isgreater(number, 0) && isless(number, GLUON) ? (int)number : 0;
    if (!find_mass(fermion, &fixed) || is_same(number_in(mass), fixed)) return UMAMI_SUCCESS;
    return fail(NULL, UMAMI_ERROR,
                "the parameter card %.200s has %s = %.40s, but this library has %.7g; %s", path,
                mass_names[fermion], mass, fixed,
                fermion > QUARKS ? "leptons are massless, so change the card"
                                 : "export it again with --mass, or change the card");
}

/* Keeps the entry with the number `first` as `input`, and the next one as the next input. */
static void keep_inputs(Card *card, Input input, int first, const char *number, const char *value) {
    for (int each = 0; each < 2; each++)
        if (number_in(number) == first + each) {
            card->has_input[input + each] = true;
            card->inputs[input + each] = number_in(value);
        }
}

static UmamiStatus set_parameter(Handle *handle, const char *path, const char *name,
                                 const char *value) {
    UmamiStatus status = umami_set_parameter(handle, name, number_in(value), 0);
    if (status == UMAMI_SUCCESS) return status;
    return fail(NULL, status, "in the parameter card %.200s: %.280s", path, handle->message);
}

/* Editors begin UTF-16 with a mark, and then every letter of a card has a zero byte beside it. */
static bool is_utf_16(FILE *card) {
    int first = ungetc(getc(card), card);
    return first == 0xFE || first == 0xFF;
}

/* The start of the next line, with a space for each byte that is not ASCII, such as those of a
   byte-order mark or a no-break space. Returns what ended it: a line break, EOF or a zero byte. */
static int read_line(FILE *card, bool skips_zeros, char *line) {
    int length = 0, byte;
    while ((byte = getc(card)) != EOF && byte != '\n' && byte != '\r') {
        if (!byte && !skips_zeros) break;
        if (byte && length < LINE_SIZE - 1) line[length++] = byte < 0x80 ? byte : ' ';
    }
    line[length] = '\0';
    return byte;
}

static CardBlock block_named(const char *name) {
    if (!strcasecmp(name, "mass")) return MASS_BLOCK;
    if (!strcasecmp(name, "sminputs")) return INPUT_BLOCK;
    if (!strcasecmp(name, "colorsum")) return OWN_BLOCK;
    return strcasecmp(name, NAME) ? OTHER_BLOCK : NAMED_BLOCK;
}

static const char *next_word(char **rest) {
    const char *word = strtok_r(NULL, SPACES, rest);
    return word ? word : "";
}

static UmamiStatus read_lines(Handle *handle, FILE *file, const char *path) {
    const bool skips_zeros = is_utf_16(file);
    Card card = {.path = path};
    CardBlock block = OTHER_BLOCK;
    char line[LINE_SIZE];
    for (int end = '\n'; end != EOF;) {
        if (!(end = read_line(file, skips_zeros, line)))
            return fail(NULL, UMAMI_ERROR, "the parameter card %.200s is no text file", path);
        line[strcspn(line, "#")] = '\0';
        char *rest, *first = strtok_r(line, SPACES, &rest);
        if (!first) continue;
        const char *second = next_word(&rest);
        if (!strcasecmp(first, "block")) {
            block = block_named(second);
        } else if (!strcasecmp(first, "decay")) {
            block = OTHER_BLOCK;
            keep_inputs(&card, Z_WIDTH, 23, second, next_word(&rest));
        } else if (block == MASS_BLOCK && *second) {
            TRY(check_mass(path, first, second));
            keep_inputs(&card, Z_MASS, 23, first, second);
        } else if (block == INPUT_BLOCK) {
            keep_inputs(&card, INVERSE_ALPHA, 1, first, second);
        } else if (block == OWN_BLOCK || (block == NAMED_BLOCK && isnan(number_in(first)))) {
            /* A model may have a block with the library's name, but its entries are numbered. */
            TRY(set_parameter(handle, path, first, second));
        }
    }
    FloatState state;
    set_aside(&state);
    UmamiStatus status = check_electroweak(&card);
    restore(&state);
    return status;
}

UmamiStatus read_card(Handle *handle, const char *path) {
    FILE *card = fopen(path, "re");
    UmamiStatus status = UMAMI_SUCCESS;
    if (card) {
        /* The caller's locale may have a decimal comma. */
        locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), callers = uselocale(plain);
        status = read_lines(handle, card, path);
        uselocale(callers);
        if (plain) freelocale(plain);
    }
    if (!card || ferror(card))
        status =
            fail(NULL, UMAMI_ERROR,
                 "cannot read the parameter card %.200s: %m; an empty path needs no card", path);
    if (card) fclose(card);
    return status;
}
