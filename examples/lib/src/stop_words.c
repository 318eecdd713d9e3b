#include "words/stop_words.h"

#include <string.h>

static const char *const STOP_WORDS[] = {"a", "and", "is", "it", "of", "the", "to"};

bool words_is_stop_word(const char *word)
{
    for (size_t i = 0; i < sizeof STOP_WORDS / sizeof *STOP_WORDS; i++) {
        if (strcmp(word, STOP_WORDS[i]) == 0)
            return true;
    }
    return false;
}
