// Settling close calls by trying imagined bricks, for as long as the clock allows.
//
// The moves that lie within a margin of the best one race. All of them meet the same bricks, each is credited with
// the value of its best answer, and those that fall behind drop out. The margin grows with the time that is saved.
#pragma once

#include <ctime>
#include <random>

#include "board.hpp"

// The value of a brick that fits nowhere.
constexpr float LOST = -1e6f;
constexpr std::size_t MOST_RUNNERS = 6;

class Lookahead {
    // The part of the limit, and the seconds besides, that are kept for ending the process.
    static constexpr double SPARE_SHARE = 0.01, SPARE_SECONDS = 0.03;
    // The savings, in bricks' shares, at which the margin is that of the genes.
    static constexpr double USUAL_SAVINGS = 16;
    // One move may spend the savings divided by this.
    static constexpr double THRIFT = 4;
    static constexpr int MOST_BRICKS = 48;

    // It has nothing to do with the game's own bricks.
    std::vector<Brick> deck;
    std::size_t next = 0;
    // On the clock: when the present brick was due, each brick's share, and what has been saved.
    double due, share, saved = 0;

    static double now() { return double(std::clock()) / CLOCKS_PER_SEC; }

  public:
    Lookahead(int colours, int bricks, double limit)
        : deck(mixed_bricks(colours)), due(now()), share((limit * (1 - SPARE_SHARE) - SPARE_SECONDS - due) / bricks) {
        std::shuffle(deck.begin(), deck.end(), std::mt19937());
    }

    void begin_brick() {
        saved = share > 0 ? due - now() : 0;
        due += share;
    }

    bool has_time() const { return saved > 0; }

    // Chooses among moves whose `values` fall. `answer` values a brick's best move after one of them.
    template <class Answer> int choose(const std::vector<float>& values, float margin, float doubt, Answer answer) {
        if (!has_time()) return 0;
        struct Runner {
            int place;
            float total;
        };
        margin *= float(saved / (USUAL_SAVINGS * share));
        std::vector<Runner> runners{{0, doubt * values[0]}};
        for (std::size_t i = 1; i < std::min(values.size(), MOST_RUNNERS) && values[i] > values[0] - margin; i++)
            runners.push_back({int(i), doubt * values[i]});

        const double limit = now() + saved / THRIFT;
        const int most = std::min(int(deck.size()), int{MOST_BRICKS});
        Runner leader = runners[0];
        for (int bricks = 1; runners.size() > 1 && bricks <= most && now() < limit; bricks++) {
            for (Runner& runner : runners) runner.total += answer(runner.place, deck[next]);
            next = (next + 1) % deck.size();
            leader = *std::max_element(runners.begin(), runners.end(),
                                       [](const Runner& a, const Runner& b) { return a.total < b.total; });
            // A total's noise grows with the root of its number of terms.
            const float least = leader.total - margin * std::sqrt(float(bricks) + doubt);
            runners.erase(std::remove_if(runners.begin(), runners.end(),
                                         [&](const Runner& runner) { return runner.total < least; }),
                          runners.end());
        }
        return leader.place;
    }
};
