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

#define LAST_BOSON 25
#define LENGTH(array) (sizeof(array) / sizeof *(array))
#define IS(word, known) (!strcasecmp(word, known))

/* The entries from `first` to `last` of a block are the inputs from `input` on. */
static const struct {
    const char *block;
    int first, last;
    Input input;
} kept_entries[] = {
    {"sminputs", 1, 4, INVERSE_ALPHA}, {"mass", 6, 6, TOP_MASS},
    {"mass", 23, 25, Z_MASS},          {"decay", 23, 24, Z_WIDTH},
    {"wolfenstein", 1, 4, LAMBDA},     {"ckmblock", 1, 1, CABIBBO_ANGLE},
    {"yukawa", 5, 6, BOTTOM_YUKAWA},
};
/* The branchings of a DECAY follow it. */
static const char *const harmless_blocks[] = {"branchings", "qnumbers", "loop", "spinfo", "dcinfo"};

/* NaN unless the whole word is a number. */
static double number_in(const char *word) {
    char plain[64], *end;
    snprintf(plain, sizeof plain, "%s", word);
    char *exponent = strpbrk(plain, "dD"); /* as Fortran writes it */
    if (exponent) *exponent = 'e';
    double number = strtod(plain, &end);
    return *end || end == plain ? NAN : number;
}

static bool is_massive_flavor(double code) {
    return (code >= 1 && code <= QUARKS) || code == 11 || code == 13 || code == 15;
}

/* A card cannot change a library's masses, so one that disagrees with them is refused. */
static UmamiStatus check_mass(const char *path, const char *code, const char *mass) {
    double number = number_in(code), fixed;
    int fermion = isgreater(number, 0) && isless(number, GLUON) ? (int)number : 0;
    if (!find_mass(fermion, &fixed) || is_same(number_in(mass), fixed)) return UMAMI_SUCCESS;
    return fail(NULL, UMAMI_ERROR,
                "the parameter card %.200s has %s = %.40s, but this library has %.7g; export it "
                "again with --mass, or change the card",
                path, mass_names[fermion], mass, fixed);
}

static bool keep_input(Card *card, const char *block, double number, double value) {
    for (size_t each = 0; each < LENGTH(kept_entries); each++)
        for (int entry = kept_entries[each].first; entry <= kept_entries[each].last; entry++)
            if (number == entry && IS(block, kept_entries[each].block)) {
                int input = kept_entries[each].input + entry - kept_entries[each].first;
                card->has_input[input] = true;
                card->inputs[input] = value;
                return true;
            }
    return false;
}

/* Whether an entry that is not kept leaves the matrix elements as they are. The rule is that of
   events/formats/lhe/parameter_card.py. */
static bool is_harmless(const char *block, double number, double value) {
    if (isnan(number)) return false;
    if (IS(block, "mass")) return number > LAST_BOSON || value == 0 || is_massive_flavor(number);
    double mass, of_higgs;
    if (IS(block, "yukawa") && find_electroweak("mh", &of_higgs) && number >= 1 && number <= QUARKS)
        return !find_mass((int)number, &mass) || mass == 0 || is_same(value, mass);
    return IS(block, "yukawa") || IS(block, "decay");
}

static UmamiStatus read_entry(Card *card, const char *block, const char *const *words) {
    for (size_t each = 0; each < LENGTH(harmless_blocks); each++)
        if (IS(block, harmless_blocks[each])) return UMAMI_SUCCESS;
    if (IS(block, "mass") && *words[1]) TRY(check_mass(card->path, words[0], words[1]));
    const double number = number_in(words[0]), value = number_in(words[1]);
    const bool is_known = *words[1] && (keep_input(card, block, number, value) ||
                                        is_harmless(block, number, value));
    if (!*card->unknown && (*words[2] || !is_known))
        snprintf(card->unknown, sizeof card->unknown, "%.19s %.19s %.19s%s%.19s", block, words[0],
                 words[1], *words[2] ? " " : "", words[2]);
    return UMAMI_SUCCESS;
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

static const char *next_word(char **rest) {
    const char *word = strtok_r(NULL, SPACES, rest);
    return word ? word : "";
}

static UmamiStatus read_lines(Handle *handle, FILE *file, const char *path) {
    const bool skips_zeros = is_utf_16(file);
    Card card = {.path = path};
    char line[LINE_SIZE], block[LINE_SIZE] = "";
    for (int end = '\n'; end != EOF;) {
        if (!(end = read_line(file, skips_zeros, line)))
            return fail(NULL, UMAMI_ERROR, "the parameter card %.200s is no text file", path);
        line[strcspn(line, "#")] = '\0';
        char *rest, *first = strtok_r(line, SPACES, &rest);
        if (!first) continue;
        const char *words[] = {first, "", "", ""};
        for (size_t each = 1; each < LENGTH(words); each++) words[each] = next_word(&rest);
        if (IS(first, "block")) {
            strcpy(block, words[1]);
        } else if (IS(first, "decay")) {
            strcpy(block, "branchings");
            TRY(read_entry(&card, "decay", words + 1));
        } else if (IS(block, "colorsum") || (IS(block, NAME) && isnan(number_in(first)))) {
            /* A model may have a block with the library's name, but its entries are numbered. */
            TRY(set_parameter(handle, path, first, words[1]));
        } else {
            TRY(read_entry(&card, block, words));
        }
    }
    return check_electroweak(handle, &card);
}

UmamiStatus read_card(Handle *handle, const char *path) {
    FILE *card = fopen(path, "re");
    UmamiStatus status = UMAMI_SUCCESS;
    if (card) {
        /* The caller's locale may have a decimal comma. */
        locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), callers = uselocale(plain);
        FloatState state;
        set_aside(&state);
        status = read_lines(handle, card, path);
        restore(&state);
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
