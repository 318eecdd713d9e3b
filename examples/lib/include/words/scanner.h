#ifndef WORDS_SCANNER_H
#define WORDS_SCANNER_H

#include <stdbool.h>
#include "words/api.h"

typedef struct {
    const char *next;
    char word[WORDS_LONGEST + 1];
} words_scanner;

/* Puts the next word, in lower case, into `word`. False at the end of the text. */
WORDS_API bool words_scan(words_scanner *scanner);

#endif
