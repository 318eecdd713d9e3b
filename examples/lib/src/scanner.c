#include "words/scanner.h"

#include <ctype.h>
#include <stddef.h>

bool words_scan(words_scanner *scanner)
{
    const unsigned char *at = (const unsigned char *)scanner->next;
    size_t length = 0;

    while (*at && !isalpha(*at))
        at++;
    for (; isalpha(*at); at++) {
        if (length < WORDS_LONGEST)
            scanner->word[length++] = (char)tolower(*at);
    }
    scanner->word[length] = '\0';
    scanner->next = (const char *)at;
    return length > 0;
}
