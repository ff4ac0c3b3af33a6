// The player that builds one drawn board again and again. Early in a cycle it also chooses the view, since the
// drawing works as well mirrored or in other colours.
#pragma once

#include <numeric>

#include "lookahead.hpp"
#include "prices.hpp"

struct View {
    bool is_mirrored = false;
    // What each colour is seen as. A drawing has at most four.
    std::array<int, 5> colours{{0, 1, 2, 3, 4}};

    // The plain one first.
    static std::vector<View> all(int colours) {
        std::vector<View> views(2);
        views[1].is_mirrored = true;
        for (int last = 2; last <= colours; last++) {
            std::vector<View> more;
            for (int other = last; other >= 1; other--) {
                for (View view : views) {
                    std::swap(view.colours[last], view.colours[other]);
                    more.push_back(view);
                }
            }
            views = more;
        }
        return views;
    }

    // The view in which one sees through this, and then through `next`.
    View then(const View& next) const {
        View both{is_mirrored != next.is_mirrored, colours};
        for (int& colour : both.colours) colour = next.colours[colour];
        return both;
    }

    View inverse() const {
        View back = *this;
        for (int colour = 0; colour < int(colours.size()); colour++) back.colours[colours[colour]] = colour;
        return back;
    }

    int column(int x) const { return is_mirrored ? WIDTH - 1 - x : x; }

    Brick see(Brick brick) const {
        for (int& colour : brick.cells) colour = colours[colour];
        return brick;
    }

    Board see(const Board& board) const {
        Board seen;
        for (int x = 0; x < WIDTH; x++)
            for (int colour = 1; colour < int(colours.size()); colour++)
                seen.columns[x].paint(board.columns[column(x)].cells_of(colour), colours[colour]);
        return seen;
    }
};

class Builder {
    std::vector<float> genes;
    Drawing drawing;
    // Every way to see the board, and the one in which `seen` has it.
    std::vector<View> views;
    View view;
    Board seen;
    Records records;

    // Takes the view in which the board is the best beginning.
    void look_afresh(const BlueprintWeights& w) {
        Records none;
        const Prices prices(w, drawing, Board(), none);
        std::vector<std::int32_t> values;
        values.reserve(views.size());
        for (const View& other : views) values.push_back(prices.value(other.see(seen)));
        const auto best = std::max_element(values.begin(), values.end()) - values.begin();
        if (best == 0) return;
        seen = views[best].see(seen);
        view = view.then(views[best]);
        records = {};
    }

    // The best of `moves`, unless the lookahead finds another better.
    static const Outcome& choose(const std::vector<Outcome>& moves, const BlueprintWeights& w, const Prices& prices,
                                 Word threshold, Lookahead& lookahead) {
        std::vector<std::int32_t> units;
        units.reserve(moves.size());
        for (const Outcome& outcome : moves) units.push_back(prices.value(outcome.board));
        std::vector<int> order(moves.size());
        std::iota(order.begin(), order.end(), 0);
        std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return units[a] > units[b]; });
        std::vector<float> values;
        values.reserve(moves.size());
        for (const int place : order) values.push_back(float(units[place]) / UNIT);
        return moves[order[lookahead.choose(values, w.margin, w.doubt, [&](int place, const Brick& next) {
            float best = LOST;
            for (const Outcome& answer : outcomes(moves[order[place]].board, next)) {
                const bool is_fired = answer.cascade.points > threshold;
                best = std::max(best, is_fired ? values[0] + w.prize : float(prices.value(answer.board)) / UNIT);
            }
            return best;
        })]];
    }

  public:
    // The bricks since the last firing.
    int cycle = 0;

    Builder(const Entry& entry, int colours)
        : genes(entry.blueprint), drawing(entry, colours), views(View::all(colours)) {}

    Board board() const { return view.inverse().see(seen); }

    void take_over(const Board& board) {
        seen = board;
        view = {};
        records = {};
        cycle = 0;
    }

    // Whether it should play with so many bricks `left`, if its cycle has taken so many.
    bool wants(int taken, int left) const {
        const BlueprintWeights w(genes, 0);
        return float(left) >= (taken == 0 ? w.least_bricks : w.last_bricks) && float(taken) <= w.stale_bricks;
    }

    // Returns the move, or -1 if the brick fits nowhere.
    int play(const Brick& brick, Lookahead& lookahead) {
        const BlueprintWeights w(genes, drawing.progress(seen));
        if (float(cycle) < w.open_bricks) look_afresh(w);
        cycle++;
        const Prices prices(w, drawing, seen, records);
        const std::vector<Outcome> moves = outcomes(seen, view.see(brick));
        if (moves.empty()) return -1;

        const Word threshold = to_word(w.greed / (1 + float(cycle) / w.patience) * float(drawing.points));
        const Outcome* chosen = moves.data();
        for (const Outcome& outcome : moves)
            if (outcome.cascade.points >= chosen->cascade.points) chosen = &outcome;
        if (chosen->cascade.points > threshold) {
            records = {};
            cycle = 0;
        } else {
            chosen = &choose(moves, w, prices, threshold, lookahead);
        }
        seen = chosen->board;
        return chosen->move / WIDTH * WIDTH + view.column(chosen->move % WIDTH);
    }
};
