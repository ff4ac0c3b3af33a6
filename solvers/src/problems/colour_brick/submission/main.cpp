// A game in the judge's format. The chain player plays it alone, or stands in for the builder when a cycle has
// stalled and at the end.

#include <iostream>
#include <memory>

#include "builder.hpp"
#include "chain.hpp"

class Player {
    Chain chain;
    std::unique_ptr<Builder> builder;
    bool is_building;

  public:
    Player(const Entry& entry, int colours)
        : chain(entry.chain, colours),
          builder(entry.blueprint.empty() ? nullptr : std::make_unique<Builder>(entry, colours)),
          is_building(builder != nullptr) {}

    // So many bricks are `left`, with this one. Returns the move, or -1 if it fits nowhere.
    int play(const Brick& brick, int left, Lookahead& lookahead) {
        if (is_building) {
            is_building = builder->wants(builder->cycle, left);
            if (!is_building) chain.take_over(builder->board());
        } else if (builder && chain.has_just_fired() && builder->wants(0, left)) {
            builder->take_over(chain.board());
            is_building = true;
        }
        return is_building ? builder->play(brick, lookahead) : chain.play(brick, left - 1, lookahead);
    }
};

int refuse(const char* cause) {
    std::cerr << "error: " << cause << '\n';
    return 2;
}

int main() {
    int bricks = 0, colours = 0;
    if (!(std::cin >> bricks >> colours) || bricks < 0 || colours < 3 || colours > MOST_COLOURS)
        return refuse("a game begins with its number of bricks, and 3 to 9 colours");
    Player player(entry(colours), colours);
    Lookahead lookahead(colours, std::max(bricks, 1), seconds());
    for (int left = bricks; left > 0; left--) {
        Brick brick{};
        for (int& colour : brick.cells) {
            char digit = 0;
            std::cin >> digit;
            colour = digit - '0';
            if (colour < 1 || colour > colours)
                return refuse("a brick is three digits, from 1 to the number of colours");
        }
        lookahead.begin_brick();
        const int move = player.play(brick, left, lookahead);
        if (move < 0) break;
        std::cout << move % WIDTH + 1 << ' ' << move / WIDTH << '\n' << std::flush;
    }
}
