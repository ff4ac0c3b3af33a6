// Judging a cascade by the blast that could be built into it.
//
// Cells that are added later fall with the tops of their columns. So whether they meet in a line across three
// columns, a window, depends only on the heights. A line that first comes together at some step is fresh there.
#pragma once

#include "chain_weights.hpp"

constexpr int WINDOWS = WIDTH - 2;

// Three bits, round a ring of 32, that stand for the level, rising and falling lines through the tops of a window.
inline Word window_lines(const Heights& heights, int window) {
    const int middle = heights[window + 1];
    const int place = (4 * (middle - heights[window]) + 3 * (middle - heights[window + 2])) & 31;
    return Word{7} << place | Word{7} >> ((32 - place) & 31);
}

// The trigger's column must stay open, so its windows never fill: all their lines count as seen.
inline Word spent_lines(const Stack& trigger, int window) {
    return trigger.x >= window && trigger.x <= window + 2 ? UINT32_MAX : 0;
}

// A way to set a board off.
struct Fuse {
    Stack stack;
    Cascade cascade;
    int cleared = 0, blast_step = 0;
    float value = 0;
};

class Forecast {
    // The fixed-point one of shares, and that of values.
    static constexpr Word SHARE = 256, VALUE = 16;
    // Later steps count as this one.
    static constexpr int LAST_STEP = 63;

    const ChainWeights* w;
    float aftermath;
    // The empty cells of each window, up to the horizon.
    std::array<Word, WINDOWS> room{};
    Word fresh, twin, crowding;

    static Word fixed(float value, Word one, float most) { return to_word((value < most ? value : most) * float(one)); }

    Word fixed_leverage(int step) const {
        return fixed(std::sqrt(std::max(0.1f, float(step) + w->step_offset)) * (1 + aftermath), SHARE, 32);
    }

    // What the lines are worth that these heights bring together for the first time.
    Word hope(const Heights& heights, std::array<Word, WINDOWS>& seen) const {
        Word all = 0, twins = 0, previous = 0;
        for (int window = 0; window < WINDOWS; window++) {
            const Word before = count(seen[window]);
            seen[window] |= window_lines(heights, window);
            const Word lost = std::min((before - 3) * crowding, Word{SHARE});
            const Word lines = (count(seen[window]) - before) * room[window] * (SHARE - lost);
            all += lines;
            twins += std::min(lines, previous);
            previous = lines;
        }
        return ((all >> 8) * fresh + (twins >> 8) * twin) >> 8;
    }

  public:
    // The room is that before the move: filling a window must not cost hope.
    Forecast(const ChainWeights& weights, const Board& board)
        : w(&weights), aftermath(std::max(0.0f, weights.aftermath)),
          fresh(fixed(weights.fresh_lines / 3, VALUE * SHARE, 2)),
          twin(fixed(weights.twin_lines / 3, VALUE * SHARE, 2)), crowding(fixed(weights.crowding / 3, SHARE, 1)) {
        for (int x = 0; x < WINDOWS; x++)
            room[x] =
                fixed(3 * w->horizon - float(board.height(x) + board.height(x + 1) + board.height(x + 2)), 1, 120);
    }

    // What a blast at this step is multiplied by.
    float leverage(int step) const { return float(fixed_leverage(step)) / SHARE; }

    // Plays out what `stack` sets off. Its blast is the step that is worth most, with the hope for it.
    Fuse probe(const Board& start, const Stack& stack) const {
        Board board = start;
        board.drop(stack);
        Fuse fuse;
        fuse.stack = stack;
        std::array<Word, WINDOWS> seen{};
        for (int x = 0; x < WINDOWS; x++) seen[x] = spent_lines(stack, x);
        // The value in bits 31..16, twice the root of the step's worth in bits 15..6, and its number below.
        Word verdict = 0;
        for (int step = 1;; step++) {
            const Word lines = hope(board.heights(), seen), worth = board.dissolve();
            const Word root = Word(std::sqrt(float(worth << 8))), number = std::min(step, int{LAST_STEP});
            const Word value = (root + (step > 1 ? lines : 0)) * fixed_leverage(int(number)) >> 8;
            verdict = std::max(verdict, std::min(value, 0xffffU) << 16 | std::min(root >> 3, 1023U) << 6 | number);
            if (worth == 0) break;
            fuse.cascade = {fuse.cascade.points + worth * step, step};
        }
        fuse.cleared = std::max(0, start.blocks() - board.blocks());
        fuse.blast_step = int(verdict & LAST_STEP);
        const float step = float(fuse.blast_step), blast = float(verdict >> 6 & 1023) / 2 * std::sqrt(step);
        fuse.value = float(verdict >> 16) / VALUE +
                     w->trigger_lift * float(stack.size - 1) * leverage(fuse.blast_step) + w->steps * step +
                     aftermath * (std::sqrt(float(fuse.cascade.points)) - blast) + w->cleared * float(fuse.cleared) +
                     w->trigger_height * (float(start.height(stack.x)) - float(start.blocks()) / WIDTH) +
                     w->trigger_outward * std::fabs(float(stack.x) - float(WIDTH - 1) / 2);
        return fuse;
    }
};
