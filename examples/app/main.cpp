#include <fstream>
#include <iostream>
#include "tally.hpp"

int main(int argc, char **argv)
{
    Tally tally;
    std::string line;

    if (argc > 1) {
        std::ifstream file(argv[1]);
        if (!file) {
            std::cerr << "tally: cannot read " << argv[1] << '\n';
            return 1;
        }
        while (std::getline(file, line))
            tally.add(line);
    } else {
        std::cout << "Type a sentence: " << std::flush;
        std::getline(std::cin, line);
        tally.add(line);
    }

    std::vector<Count> ranking = tally.commonest(5);
    for (const Count &count : ranking)
        std::cout << count.times << '\t' << count.word << '\n';
    return 0;
}
