#ifndef WORDS_STOP_WORDS_H
#define WORDS_STOP_WORDS_H

#include <stdbool.h>
#include "words/api.h"

/* Whether a word is too common to be worth counting. */
WORDS_API bool words_is_stop_word(const char *word);

#endif
