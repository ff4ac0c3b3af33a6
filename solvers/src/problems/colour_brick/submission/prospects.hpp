// What the empty cells could still do for a blast.
//
// A colour is banned from an empty cell if it would make a run there before the blast, and is a chance if it is
// not banned and would make one in the blast. Rows are counted from the top of each column.
#pragma once

#include "forecast.hpp"

class Prospects {
    int begun = 0, bans = 0, chances = 0, tight = 0, dead = 0, near_dead = 0, near_good = 0, starting = 0, crossing = 0;
    // The cells that later bricks can fill, and those of them that may take each colour.
    Cells empty{};
    std::array<Cells, MOST_COLOURS> allowed{};

    static int median(const Heights& heights, int window) {
        const int a = heights[window], b = heights[window + 1];
        return std::max(std::min(a, b), std::min(std::max(a, b), heights[window + 2]));
    }

    void count_column(int x, int height, const std::vector<ColourCells>& colours) {
        Word one_allowed = 0, two_allowed = 0, good = 0, starts = 0, crosses = 0;
        for (std::size_t colour = 0; colour < colours.size(); colour++) {
            Word runs = 0, new_runs = 0, two_runs = 0;
            for (const ColourCells::Line& line : colours[colour].lines(x)) {
                const Word run = ColourCells::completing(line);
                two_runs |= runs & run;
                runs |= run;
                new_runs |= run & ~((line[0] & line[1] & line[2]) | (line[3] & line[4] & line[5]));
            }
            const Word may = allowed[colour][x];
            two_allowed |= one_allowed & may;
            one_allowed |= may;
            good |= runs >> height & may;
            starts |= new_runs >> height & may;
            crosses |= two_runs >> height & may;
            bans += count(empty[x] & ~may);
            chances += count(runs >> height & may);
        }
        tight += count(empty[x] & ~two_allowed);
        dead += count(empty[x] & ~one_allowed);
        near_dead += count(empty[x] & ~one_allowed & below(BRICK));
        good_cells += count(good);
        near_good += count(good & below(BRICK));
        starting += count(starts);
        crossing += count(crosses);
    }

  public:
    // The cells with a chance.
    int good_cells = 0;

    // `earlier` are the heights before the move.
    Prospects(Board board, const Fuse& fuse, const Heights& earlier, int colours) {
        board.drop(fuse.stack);
        const Heights start = board.heights();
        // A column ends 18, 19 or 20 high, so the last row cannot be counted on.
        for (int x = 0; x < WIDTH; x++)
            if (x != fuse.stack.x && board.takes_a_brick(x)) empty[x] = below(HEIGHT - 1) >> start[x];
        allowed.fill(empty);

        std::array<Word, WINDOWS> seen{};
        for (int step = 1; step < fuse.blast_step; step++) {
            const Heights heights = board.heights();
            for (int x = 0; x < WINDOWS; x++) seen[x] |= window_lines(heights, x);
            for (int colour = 0; colour < colours; colour++) {
                const ColourCells cells(board, colour + 1);
                for (int x = 0; x < WIDTH; x++) allowed[colour][x] &= ~(cells.completing(x) >> heights[x]);
            }
            board.dissolve();
        }

        const Heights heights = board.heights();
        std::vector<ColourCells> cells;
        cells.reserve(colours);
        for (int colour = 1; colour <= colours; colour++) cells.emplace_back(board, colour);
        for (int x = 0; x < WIDTH; x++) count_column(x, heights[x], cells);
        for (int x = 0; x < WINDOWS; x++) {
            const Word fresh = window_lines(heights, x) & ~(seen[x] | spent_lines(fuse.stack, x));
            begun += (median(start, x) - median(earlier, x)) * count(fresh);
        }
    }

    float value(const ChainWeights& w) const {
        return weighted_sum({{w.begun_lines, begun},
                             {w.bans, bans},
                             {w.chances, chances},
                             {w.tight_cells, tight},
                             {w.dead_cells, dead},
                             {w.near_dead_cells, near_dead},
                             {w.good_cells, good_cells},
                             {w.near_good_cells, near_good},
                             {w.starting_cells, starting},
                             {w.crossing_cells, crossing}});
    }
};
