#pragma once

#include <map>
#include <string>
#include <vector>

struct Count {
    std::string word;
    int times;
};

class Tally {
public:
    void add(const std::string &line);
    std::vector<Count> commonest(std::size_t limit) const;

private:
    std::map<std::string, int> counts;
};
