// The player that builds one huge cascade at a time: a fuse of small steps, and then a blast of dozens of runs.
//
// A move is worth the features of the board that it leaves, the best fuse on that, and the prospects of its blast.
// It is fired, whatever its value, once it scores most of what the fuse would and waiting promises little more.
#pragma once

#include <cfloat>

#include "lookahead.hpp"
#include "prospects.hpp"

// For each colour, the places where a cell of it would be in a run: bit 3x + n for n rows above column x.
using Triggers = std::array<Word, MOST_COLOURS>;

struct Position {
    Board board;
    Triggers triggers{};
    Fuse fuse;
};

// A move, appraised.
struct Choice {
    int move;
    Word points;
    Position position;
    float value;
    int good_cells;
};

// What stays the same through all the appraisals for one real brick, so that their values compare.
class Appraiser {
    // The places that lie directly on a column.
    static constexpr Word ON_TOP = 01111111111;
    // A move that clears more cells than this has spent its fuse.
    static constexpr int SPENT = 15;
    // A column above this height is near the ceiling, and a board with less room than that is cramped.
    static constexpr int TALL = 13, ROOMY = 16;

    const ChainWeights& w;
    int colours, blocks;
    Heights heights;
    Forecast forecast;

    float features(const Board& board) const {
        const Heights outwardness{{7, 2, -3, -3, -3, -3, -3, -3, 2, 7}};
        int level = 0, vertical = 0, diagonal = 0, split = 0, knights = 0, broken = 0, bent = 0, exposed = 0;
        int bumps = 0, outer = 0, tall = 0;
        Pairs before;
        for (int x = 0; x < WIDTH; x++) {
            const Column& column = board.columns[x];
            const Word up = column.matching(column, 1), two_up = column.matching(column, 2);
            vertical += count(up);
            split += count(two_up);
            broken += count(up & (column.matching(column, 3) | two_up << 2));
            exposed += any(up & ~(column.filled() >> 2));
            outer += column.height() * outwardness[x];
            tall += square(std::max(0, column.height() - TALL));
            if (x == 0) continue;
            const Column& left = board.columns[x - 1];
            const Pairs pairs(left, column);
            level += count(pairs.level);
            diagonal += count(pairs.rising) + count(pairs.falling);
            knights += count(left.matching(column, 2)) + count(column.matching(left, 2));
            bent += pairs.bent_triples(before);
            bumps += std::abs(column.height() - left.height());
            before = pairs;
        }
        return weighted_sum({{w.horizontal_pairs, level},
                             {w.vertical_pairs, vertical},
                             {w.diagonal_pairs, diagonal},
                             {w.split_pairs, split},
                             {w.rescue_knight_pairs, knights},
                             {w.broken_columns, broken},
                             {w.bent_triples, bent},
                             {w.exposed_pairs, exposed},
                             {w.blocks, board.blocks()},
                             {w.bumps, bumps},
                             {w.outer_height, outer},
                             {w.tall_columns, tall},
                             {w.closed_columns, square(board.closed_columns())},
                             {w.cramp, square(std::max(0, ROOMY - board.room()))}});
    }

    // Returns their value.
    float find_triggers(Position& position) const {
        const Heights tops = position.board.heights();
        int places = 0, threats = 0, useful = 0;
        for (int colour = 0; colour < colours; colour++) {
            const ColourCells cells(position.board, colour + 1);
            Word& found = position.triggers[colour];
            for (int x = 0; x < WIDTH; x++) {
                const Word above = cells.completing(x) >> tops[x];
                if (tops[x] + BRICK <= HEIGHT) found |= (above & below(BRICK)) << (BRICK * x);
                threats += count(above);
            }
            places += count(found);
            useful += any(found);
        }
        return weighted_sum({{w.triggers, places}, {w.rescue_threats, threats}, {w.rescue_colours, useful}});
    }

    // A trigger above the top of its column stands on the next colours in turn that make no run. Without such
    // the stack is empty.
    Stack stack_for(const Triggers& triggers, int colour, int place) const {
        Stack stack;
        stack.x = place / BRICK;
        for (int under = BRICK * stack.x; under < place; under++) {
            int filler = (colour + 1) % colours;
            while (filler != colour && (triggers[filler] >> under & 1) != 0) filler = (filler + 1) % colours;
            if (filler == colour) return {};
            stack.cells[stack.size++] = filler + 1;
        }
        stack.cells[stack.size++] = colour + 1;
        return stack;
    }

    // Tries the fuse that there was `before`, and the triggers that are new or among those wanted `again`.
    void find_fuse(Position& position, const Position& before, Word again) const {
        Fuse& best = position.fuse;
        const auto attempt = [&](const Stack& stack) {
            const Fuse fuse = forecast.probe(position.board, stack);
            const bool is_shorter = fuse.value == best.value && fuse.cascade.steps < best.cascade.steps;
            if (fuse.cascade.steps > 0 && (fuse.value > best.value || is_shorter)) best = fuse;
        };
        const Stack& old = before.fuse.stack;
        if (old.size > 0 && position.board.takes_a_brick(old.x)) attempt(old);
        for (int colour = 0; colour < colours; colour++) {
            Word places = position.triggers[colour] & ~(before.triggers[colour] & ~again);
            for (; places != 0; places &= places - 1) {
                const Stack stack = stack_for(position.triggers, colour, __builtin_ctz(places));
                if (stack.size > 0 && !(stack == old)) attempt(stack);
            }
        }
    }

  public:
    Appraiser(const ChainWeights& weights, const Board& board, int colours)
        : w(weights), colours(colours), blocks(board.blocks()), heights(board.heights()), forecast(weights, board) {}

    // Values every move but for its prospects. With care, old triggers are tried again too.
    std::vector<Choice> appraise(const Position& before, const Brick& brick, bool has_care) const {
        std::vector<Choice> choices;
        choices.reserve(MOVES);
        for (const Outcome& outcome : outcomes(before.board, brick)) {
            Position position;
            position.board = outcome.board;
            float value = features(position.board) + find_triggers(position);
            if (w.fuse > 0) {
                const Word touched = below(BRICK) << (BRICK * (outcome.move % WIDTH));
                if (has_care || position.board.blocks() + SPENT >= blocks)
                    find_fuse(position, before, touched | (has_care ? Word{ON_TOP} : 0));
                value += w.fuse * position.fuse.value;
            }
            choices.push_back({outcome.move, outcome.cascade.points, position, value, 0});
        }
        return choices;
    }

    // Adds their prospects to the best so many, and lists those from the best down.
    std::vector<Choice*> shortlist(std::vector<Choice>& choices, std::size_t most) const {
        const auto is_before = [](const Choice* a, const Choice* b) {
            const float first = std::max(-FLT_MAX, a->value), second = std::max(-FLT_MAX, b->value);
            return first > second || (first == second && a < b);
        };
        std::vector<Choice*> list;
        list.reserve(MOVES);
        for (Choice& choice : choices) list.push_back(&choice);
        std::sort(list.begin(), list.end(), is_before);
        list.resize(std::min(list.size(), most));
        for (Choice* choice : list) {
            const Fuse& fuse = choice->position.fuse;
            if (fuse.blast_step <= 1) continue;
            const Prospects prospects(choice->position.board, fuse, heights, colours);
            choice->value += w.fuse * w.prospects * forecast.leverage(fuse.blast_step) * prospects.value(w);
            choice->good_cells = prospects.good_cells;
        }
        std::sort(list.begin(), list.end(), is_before);
        return list;
    }
};

class Chain {
    // The cells on a board that counts as full.
    static constexpr float FULL = 180;
    // How many moves have their prospects surveyed, for a real brick and for an imagined one.
    static constexpr int SHORTLIST = 16, GLANCE = 4;

    std::vector<float> genes;
    int colours, bricks_since_firing = 0;
    Position position;

    // The points above which a move is fired, when `best` is the move that would be made otherwise.
    float firing_threshold(const ChainWeights& w, const Choice& best, int bricks_after) const {
        if (bricks_after == 0) return 0;
        const float left = float(bricks_after), potential = float(best.position.fuse.cascade.points);
        const float share = w.greed * left / (left + 1);
        if (float(bricks_since_firing) > w.stale_bricks) return share * potential;
        const float growth = w.patience * (w.ripe_blocks - float(board().blocks())) +
                             w.promise * std::sqrt(potential) * float(best.good_cells);
        // The last two bricks are kept for finding the trigger's colour.
        return std::fmax(share * potential + std::fmin(growth, w.patience * BRICK * (left - 2)), w.least_points);
    }

  public:
    Chain(std::vector<float> genes, int colours) : genes(std::move(genes)), colours(colours) {}

    const Board& board() const { return position.board; }
    bool has_just_fired() const { return bricks_since_firing == 0; }

    void take_over(const Board& board) {
        position = {};
        position.board = board;
        bricks_since_firing = 0;
    }

    // Returns the move, or -1 if the brick fits nowhere.
    int play(const Brick& brick, int bricks_after, Lookahead& lookahead) {
        bricks_since_firing++;
        ChainWeights w(genes, float(board().blocks()) / FULL);
        w.endanger(board().blocks() - position.fuse.cleared, board().room());
        const Appraiser appraiser(w, board(), colours);
        std::vector<Choice> choices = appraiser.appraise(position, brick, lookahead.has_time());
        if (choices.empty()) return -1;
        const std::vector<Choice*> list = appraiser.shortlist(choices, SHORTLIST);

        const Choice* chosen = list[0];
        for (const Choice& choice : choices)
            if (choice.points >= chosen->points) chosen = &choice;
        if (float(chosen->points) > firing_threshold(w, *list[0], bricks_after)) {
            bricks_since_firing = 0;
        } else {
            std::vector<float> values;
            values.reserve(list.size());
            for (const Choice* choice : list) values.push_back(choice->value);
            chosen = list[lookahead.choose(values, w.margin, w.doubt, [&](int place, const Brick& next) {
                std::vector<Choice> answers = appraiser.appraise(list[place]->position, next, false);
                return answers.empty() ? LOST : appraiser.shortlist(answers, GLANCE)[0]->value;
            })];
        }
        position = chosen->position;
        return chosen->move;
    }
};
