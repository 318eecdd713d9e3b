#include "tally.hpp"

#include <algorithm>
#include "words/scanner.h"
#include "words/stop_words.h"

void Tally::add(const std::string &line)
{
    words_scanner scanner{line.c_str(), {}};
    while (words_scan(&scanner)) {
#ifdef WITH_STOP_WORDS
        if (words_is_stop_word(scanner.word))
            continue;
#endif
        counts[scanner.word]++;
    }
}

std::vector<Count> Tally::commonest(std::size_t limit) const
{
    std::vector<Count> ranking;
    for (const auto &[word, times] : counts)
        ranking.push_back({word, times});
    std::stable_sort(ranking.begin(), ranking.end(), [](auto &a, auto &b) { return a.times > b.times; });
    ranking.resize(std::min(limit, ranking.size()));
    return ranking;
}
