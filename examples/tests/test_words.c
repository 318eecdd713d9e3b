#include <stdio.h>
#include <string.h>
#include "words/scanner.h"
#include "words/stop_words.h"

static int failures;

static void expect(bool holds, const char *what)
{
    printf("%s  %s\n", holds ? "ok  " : "FAIL", what);
    failures += !holds;
}

int main(void)
{
    words_scanner scanner = {.next = "  Make, it!"};

    expect(words_scan(&scanner) && strcmp(scanner.word, "make") == 0, "lowers the case");
    expect(words_scan(&scanner) && strcmp(scanner.word, "it") == 0, "skips punctuation");
    expect(!words_scan(&scanner), "stops at the end");
    expect(words_is_stop_word("the") && !words_is_stop_word("make"), "knows the stop words");
    return failures > 0;
}
