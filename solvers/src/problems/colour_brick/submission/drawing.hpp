// The board that the blueprint player builds. A column is built as far up as it agrees with it, and every cell above
// that is rubble. A column may also stop short, or keep some rubble, at a price for the points that are then lost.
#pragma once

#include "column_game.hpp"
#include "weights.hpp"

// A table's unit is this part of a cell: a third of the wait for one particular brick.
constexpr float TICKS = 64;

// In ticks: in the open, and between finished neighbours, whose cells it must not dissolve.
struct Waits {
    int open, walled;
};

class Drawing {
    // In cells: the price of all the points, that of going through the neighbours, and the longest wait.
    static constexpr float LOSS = 60, ESCAPE = 9, LONGEST = 36;

    // How many cells of rubble are told apart.
    int depth;
    std::array<std::vector<Waits>, WIDTH> tables;

    static Column column_of(const Pile& cells) {
        Column column;
        for (std::size_t y = 0; y < cells.size(); y++) column.paint(Word{1} << y, cells[y]);
        return column;
    }

    std::vector<Waits> table(const Entry& entry, const Board& lit, int x) const {
        const float cell = float(colours * colours * colours) / 9;
        const Pile& whole = entry.drawing[x];
        ColumnGame game{{whole.begin(), whole.begin() + heights[x]},
                        x == trigger ? whole.back() : 0,
                        colours,
                        depth,
                        entry.erosion / cell,
                        {}};

        std::vector<float> prices(game.size(), NEVER);
        for (const Pile& end : game.ends()) {
            Board changed = lit;
            changed.columns[x] = column_of(end);
            const float lost = std::max(0.0f, 1 - float(changed.settle().points) / float(points));
            // The more of its last brick is drawn, the rarer that brick is.
            int odds = colours;
            for (int top = int(end.size()); x == trigger && top < heights[x] + BRICK; top++) odds *= colours;
            if (lost < 0.5f) prices[game.place(end)] = LOSS * cell * lost + entry.idling * float(odds - colours) / 3;
        }
        const std::vector<float> open = game.solve(prices, std::vector<float>(game.size(), NEVER));

        Board others = board;
        others.columns[x] = {};
        for (int colour = 1; colour <= colours; colour++) {
            const Word rows = ColourCells(others, colour).completing(x) & ~lit.columns[x].cells_of(colour);
            for (int y = 0; y < HEIGHT; y++) game.bans[y] |= (rows >> y & 1) << colour;
        }
        std::vector<float> walled = open;
        for (float& wait : walled) wait += ESCAPE * cell;
        walled = game.solve(prices, walled);

        const auto ticks = [=](float wait) { return int(std::min(wait / cell, float{LONGEST}) * TICKS); };
        std::vector<Waits> waits(game.size());
        for (int i = 0; i < game.size(); i++) waits[i] = {ticks(open[i]), ticks(walled[i])};
        return waits;
    }

  public:
    int colours, trigger;
    // Without the trigger.
    Board board;
    Heights heights{};
    Word points = 0;

    Drawing(const Entry& entry, int colours) : depth(colours == 3 ? 5 : 4), colours(colours), trigger(entry.trigger) {
        for (int x = 0; x < WIDTH; x++) board.columns[x] = column_of(entry.drawing[x]);
        const Board lit = board;
        points = Board(lit).settle().points;
        board.columns[trigger].remove(Word{1} << (lit.height(trigger) - 1));
        heights = board.heights();
        for (int x = 0; x < WIDTH; x++) tables[x] = table(entry, lit, x);
    }

    int built(const Column& column, int x) const { return __builtin_ctz(~column.matching(board.columns[x], 0)); }

    // The share of this that stands on `other`.
    float progress(const Board& other) const {
        int cells = 0;
        for (int x = 0; x < WIDTH; x++) cells += built(other.columns[x], x);
        return float(cells) / float(board.blocks());
    }

    Waits waits(const Column& column, int x, int top) const {
        const auto rubble = [&](Word plane) { return plane >> top & below(depth); };
        const Word low = (rubble(column.filled()) + 1) | rubble(column.planes[0]);
        return tables[x][table_place(depth, top, low, rubble(column.planes[1]))];
    }
};
