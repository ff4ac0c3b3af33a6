// One column of a drawing as a game of its own, in which it may refuse any brick. Only upright runs dissolve, but
// for the chance that a neighbour takes a cell of rubble. Value iteration finds the bricks that it can expect to wait.
#pragma once

#include "board.hpp"

// A column's colours, from the floor up.
using Pile = std::vector<int>;

// The wait of a column that can never be ready.
constexpr float NEVER = 1e4f;

// The place of a state in a table: its built height, a 1 over plane 0 of its rubble, and plane 1.
inline int table_place(int depth, int built, Word low, Word high) {
    return int((built << (depth + 1) | low) << depth | high);
}

struct ColumnGame {
    // What is to be built, and the cell that then goes on top to set off the board, or 0.
    Pile drawn;
    int trigger, colours;
    // The most rubble that a state has.
    int depth;
    float erosion;
    // For each row, a bit for each colour that may not come to lie there.
    std::array<Word, HEIGHT> bans;

    int size() const { return int(drawn.size() + 1) << (2 * depth + 1); }

    int built(const Pile& cells) const {
        return int(std::mismatch(cells.begin(), cells.end(), drawn.begin(), drawn.end()).first - cells.begin());
    }

    // -1 if it has more rubble than a state may.
    int place(const Pile& cells) const {
        const int top = built(cells);
        if (int(cells.size()) - top > depth) return -1;
        Word low = 1, high = 0;
        for (int y = int(cells.size()) - 1; y >= top; y--) {
            low = low << 1 | (cells[y] & 1);
            high = high << 1 | (cells[y] >> 1 & 1);
        }
        return table_place(depth, top, low, high);
    }

    // Where the lowest upright run begins, or else the height.
    static std::size_t first_run(const Pile& cells) {
        for (std::size_t y = 0; y + 2 < cells.size(); y++)
            if (cells[y] == cells[y + 1] && cells[y] == cells[y + 2]) return y;
        return cells.size();
    }

    // `cells`, and all that can be piled on them up to `height` while it is wanted.
    template <class Test> std::vector<Pile> piles(const Pile& cells, int height, Test is_wanted) const {
        std::vector<Pile> all{cells};
        for (std::size_t next = 0; next < all.size() && int(all[next].size()) < std::min(height, HEIGHT); next++) {
            for (int colour = 1; colour <= colours; colour++) {
                Pile grown = all[next];
                grown.push_back(colour);
                if (is_wanted(grown)) all.push_back(grown);
            }
        }
        return all;
    }

    // The nearest to the end first.
    std::vector<Pile> states() const {
        std::vector<Pile> all;
        for (int top = int(drawn.size()); top >= 0; top--) {
            const auto stands = [&](const Pile& cells) {
                return built(cells) == top && first_run(cells) == cells.size();
            };
            for (const Pile& cells : piles({drawn.begin(), drawn.begin() + top}, top + depth, stands))
                all.push_back(cells);
        }
        return all;
    }

    // The columns in which the game may end: any state, or else the trigger and the rest of its brick.
    std::vector<Pile> ends() const {
        if (trigger == 0) return states();
        Pile lit = drawn;
        lit.push_back(trigger);
        return piles(lit, int(drawn.size()) + BRICK, [](const Pile&) { return true; });
    }

    // The place of `cells` once their runs have dissolved, or -1 if one comes to lie where it is banned. Those from
    // row `moved` up have just moved.
    int settled(Pile& cells, std::size_t moved) const {
        for (;;) {
            for (std::size_t y = moved; y < cells.size(); y++)
                if ((bans[y] >> cells[y] & 1) != 0) return -1;
            moved = first_run(cells);
            if (moved == cells.size()) return place(cells);
            const auto run = cells.begin() + long(moved);
            cells.erase(run, std::find_if(run, cells.end(), [&](int cell) { return cell != *run; }));
        }
    }

    // The place of what `stack` leaves on top of `cells`, or -1. Firings have places of their own after the states.
    int after(Pile& cells, const Stack& stack) const {
        const std::size_t moved = cells.size(), top = drawn.size();
        if (moved + BRICK > HEIGHT) return -1;
        cells.insert(cells.end(), stack.cells.begin(), stack.cells.end());
        if (moved <= top && top < cells.size() && cells[top] == trigger && built(cells) == int(top))
            return size() + place(cells);
        return settled(cells, moved);
    }

    // The chance of a kind of brick or of a cell's erosion, and where each way to take it leads.
    struct Offer {
        float chance;
        std::array<int, BRICK> places;
    };

    std::vector<Offer> offers(const Pile& cells, const std::vector<Brick>& bricks) const {
        const float chance = 1 / float(colours * colours * colours);
        std::vector<Offer> all;
        Pile next;
        for (const Brick& brick : bricks) {
            all.push_back({brick.is_plain() ? chance : 3 * chance, {}});
            for (int turns = 0; turns < BRICK; turns++)
                all.back().places[turns] = after(next = cells, brick.stack(turns * WIDTH));
        }
        for (std::size_t y = built(cells); y < cells.size() && erosion > 0; y++) {
            next = cells;
            next.erase(next.begin() + long(y));
            all.push_back({erosion, {{settled(next, y), -1, -1}}});
        }
        const auto leads_nowhere = [](const Offer& offer) {
            return *std::max_element(offer.places.begin(), offer.places.end()) < 0;
        };
        all.erase(std::remove_if(all.begin(), all.end(), leads_nowhere), all.end());
        return all;
    }

    // Lowers each state's wait to the fewest bricks that it can expect to see. `prices` has what each end costs.
    std::vector<float> solve(const std::vector<float>& prices, std::vector<float> waits) const {
        // The waits are final once none falls by this many bricks in a sweep.
        constexpr float TOLERANCE = 0.05f;
        for (int i = 0; i < size() && trigger == 0; i++) waits[i] = std::min(waits[i], prices[i]);
        waits.insert(waits.end(), prices.begin(), prices.end());
        std::vector<Brick> bricks = mixed_bricks(colours);
        for (int colour = 1; colour <= colours; colour++) bricks.push_back({{{colour, colour, colour}}});
        std::vector<std::pair<int, std::vector<Offer>>> game;
        for (const Pile& cells : states()) game.emplace_back(place(cells), offers(cells, bricks));

        for (float fall = NEVER; fall >= TOLERANCE;) {
            fall = 0;
            for (const auto& state : game) {
                float& wait = waits[state.first];
                float total = 1, taken = 0;
                for (const Offer& offer : state.second) {
                    float best = NEVER;
                    for (const int next : offer.places) best = next < 0 ? best : std::min(best, waits[next]);
                    if (best < wait) {
                        total += offer.chance * best;
                        taken += offer.chance;
                    }
                }
                const float lower = std::min(wait, total / taken);
                fall = std::max(fall, wait - lower);
                wait = lower;
            }
        }
        waits.resize(size());
        return waits;
    }
};
