// The rules. A column is one word for each bit of the colour's number, with the floor in bit 0, and an empty
// cell has colour 0. A set of cells is one word for each column.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

// Every x86 processor since 2008 counts bits in one instruction, which plain -O2 does not use.
#if defined(__x86_64__) && !defined(__clang__)
#pragma GCC target("popcnt")
#endif

constexpr int WIDTH = 10, HEIGHT = 20, BRICK = 3, MOVES = WIDTH * BRICK, PLANES = 4, MOST_COLOURS = 9;

using Word = std::uint32_t;
using Cells = std::array<Word, WIDTH>;
using Heights = std::array<int, WIDTH>;

inline int count(Word cells) { return __builtin_popcount(cells); }
inline int any(Word cells) { return cells != 0 ? 1 : 0; }
inline Word below(int row) { return (Word{1} << row) - 1; }
inline int square(int number) { return number * number; }

// These drop the fraction, and stop at the ends of their types as Rust's casts do.
inline Word to_word(float value) { return value >= 4294967296.0f ? UINT32_MAX : value > 0 ? Word(value) : 0; }
inline std::int32_t to_signed(float value) {
    return value >= 2147483648.0f ? INT32_MAX : value > -2147483648.0f ? int(value) : value < 0 ? INT32_MIN : 0;
}

// Up to three cells, the lowest first, and the column to put them on.
struct Stack {
    int x = 0, size = 0;
    std::array<int, BRICK> cells{};

    bool operator==(const Stack& other) const { return x == other.x && cells == other.cells; }
};

// Its cells from the top down.
struct Brick {
    std::array<int, BRICK> cells;

    bool is_plain() const { return cells[0] == cells[1] && cells[1] == cells[2]; }

    // Moves are numbered by rotation and then by column.
    Stack stack(int move) const {
        const int turns = move / WIDTH;
        return {move % WIDTH, BRICK, {{cells[2 - turns], cells[(4 - turns) % 3], cells[(3 - turns) % 3]}}};
    }
};

// One rotation of each brick that has more than one colour.
inline std::vector<Brick> mixed_bricks(int colours) {
    std::vector<Brick> bricks;
    for (int a = 1; a <= colours; a++)
        for (int b = a; b <= colours; b++)
            for (int c = a + 1; c <= colours; c++) bricks.push_back({{{a, b, c}}});
    return bricks;
}

struct Column {
    std::array<Word, PLANES> planes{};

    Word filled() const { return planes[0] | planes[1] | planes[2] | planes[3]; }
    int height() const { return count(filled()); }

    // The filled cells that equal the cell of `other` which lies `rise` rows higher.
    Word matching(const Column& other, int rise) const {
        const auto differs = [&](int p) { return planes[p] ^ other.planes[p] >> rise; };
        return filled() & ~(differs(0) | differs(1) | differs(2) | differs(3));
    }

    Word cells_of(int colour) const {
        const auto agrees = [&](int p) { return planes[p] ^ (Word(colour >> p & 1) - 1); };
        return agrees(0) & agrees(1) & agrees(2) & agrees(3);
    }

    void paint(Word cells, int colour) {
        for (int p = 0; p < PLANES; p++) planes[p] |= cells * Word(colour >> p & 1);
    }

    // The cells above them fall.
    void remove(Word gone) {
        for (; gone != 0; gone = (gone & (gone - 1)) >> 1) {
            const Word kept = (gone - 1) & ~gone;
            for (Word& plane : planes) plane = (plane & kept) | (plane >> 1 & ~kept);
        }
    }
};

// The equal cells of two neighbouring columns, each pair marked at its lower cell.
struct Pairs {
    Word level = 0, rising = 0, falling = 0;

    Pairs() = default;
    Pairs(const Column& left, const Column& right)
        : level(left.matching(right, 0)), rising(left.matching(right, 1)), falling(right.matching(left, 1)) {}

    // The triples with the pairs to their left that one fall of a cell would straighten.
    int bent_triples(const Pairs& before) const {
        return count(before.level & (rising | falling << 1)) + count(level & (before.falling | before.rising << 1));
    }
};

struct Cascade {
    Word points = 0;
    int steps = 0;
};

struct Board {
    std::array<Column, WIDTH> columns;

    int height(int x) const { return columns[x].height(); }
    bool takes_a_brick(int x) const { return height(x) + BRICK <= HEIGHT; }

    Heights heights() const {
        Heights all;
        for (int x = 0; x < WIDTH; x++) all[x] = height(x);
        return all;
    }

    int blocks() const {
        int all = 0;
        for (int x = 0; x < WIDTH; x++) all += height(x);
        return all;
    }

    // How many more bricks would fit if nothing dissolved.
    int room() const {
        int bricks = 0;
        for (int x = 0; x < WIDTH; x++) bricks += (HEIGHT - height(x)) / BRICK;
        return bricks;
    }

    int closed_columns() const {
        int closed = 0;
        for (int x = 0; x < WIDTH; x++) closed += takes_a_brick(x) ? 0 : 1;
        return closed;
    }

    void drop(const Stack& stack) {
        const int floor = height(stack.x);
        for (int i = 0; i < stack.size; i++) columns[stack.x].paint(Word{1} << (floor + i), stack.cells[i]);
    }

    // One step of a cascade. It returns the sum of the squared run lengths, times the number of runs.
    Word dissolve() {
        // Where three equal cells lie in a line, at the first column and the lowest row: upright, level, rising
        // and falling. A run of n cells is n - 2 of these.
        std::array<Cells, 4> lines{};
        Word found = 0;
        Pairs before;
        for (int x = 0; x < WIDTH; x++) {
            const Word up = columns[x].matching(columns[x], 1);
            found |= lines[0][x] = up & up >> 1;
            const Pairs pairs = x > 0 ? Pairs(columns[x - 1], columns[x]) : Pairs();
            if (x > 1) {
                found |= lines[1][x - 2] = before.level & pairs.level;
                found |= lines[2][x - 2] = before.rising & pairs.rising >> 1;
                found |= lines[3][x - 2] = before.falling >> 1 & pairs.falling;
            }
            before = pairs;
        }
        if (found == 0) return 0;

        Cells gone{};
        int threes = 0, fours = 0, longer = 0;
        for (int x = 0; x < WIDTH; x++) {
            if ((lines[0][x] | lines[1][x] | lines[2][x] | lines[3][x]) == 0) continue;
            std::array<Word, 4> line{{lines[0][x], lines[1][x], lines[2][x], lines[3][x]}};
            gone[x] |= line[0] | line[0] << 1 | line[0] << 2;
            for (int i = 0; i < 3 && x + 2 < WIDTH; i++) gone[x + i] |= line[1] | line[2] << i | line[3] << (2 - i);
            for (int more = 1; (line[0] | line[1] | line[2] | line[3]) != 0; more++) {
                (more == 1   ? threes
                 : more == 2 ? fours
                             : longer) += count(line[0]) + count(line[1]) + count(line[2]) + count(line[3]);
                const int next = std::min(x + more, WIDTH - 1);
                line = {{line[0] & lines[0][x] >> more, line[1] & lines[1][next], line[2] & lines[2][next] >> more,
                         line[3] & lines[3][next] << more}};
            }
        }
        for (int x = 0; x < WIDTH; x++) columns[x].remove(gone[x]);
        return (9 * threes - 2 * fours + 2 * longer) * (threes - fours);
    }

    Cascade settle() {
        Cascade cascade;
        while (const Word worth = dissolve()) cascade.points += worth * ++cascade.steps;
        return cascade;
    }
};

// A move, and the board that it leaves.
struct Outcome {
    int move;
    Board board;
    Cascade cascade;
};

// Those of every move that fits, the shortest cascades first. Ties between values are broken in this order.
inline std::vector<Outcome> outcomes(const Board& board, const Brick& brick) {
    std::vector<Outcome> quiet, lively;
    quiet.reserve(MOVES);
    for (int move = 0; move < (brick.is_plain() ? WIDTH : MOVES); move++) {
        if (!board.takes_a_brick(move % WIDTH)) continue;
        Outcome outcome{move, board, {}};
        outcome.board.drop(brick.stack(move));
        outcome.cascade = outcome.board.settle();
        (outcome.cascade.steps == 0 ? quiet : lively).push_back(outcome);
    }
    std::stable_sort(lively.begin(), lively.end(),
                     [](const Outcome& a, const Outcome& b) { return a.cascade.steps < b.cascade.steps; });
    quiet.insert(quiet.end(), lively.begin(), lively.end());
    return quiet;
}

// The cells of one colour, for finding where one more would complete a run.
class ColourCells {
    // With three empty columns beyond either wall.
    std::array<Word, WIDTH + 6> cells{};

  public:
    // The cells from three columns to the left to three to the right, each moved to the row in which its line
    // crosses the middle one.
    using Line = std::array<Word, 6>;

    ColourCells(const Board& board, int colour) {
        for (int x = 0; x < WIDTH; x++) cells[x + 3] = board.columns[x].cells_of(colour);
    }

    // The level, rising and falling lines through column `x`.
    std::array<Line, 3> lines(int x) const {
        const Word* c = &cells[x];
        return {{{{c[0], c[1], c[2], c[4], c[5], c[6]}},
                 {{c[0] << 3, c[1] << 2, c[2] << 1, c[4] >> 1, c[5] >> 2, c[6] >> 3}},
                 {{c[0] >> 3, c[1] >> 2, c[2] >> 1, c[4] << 1, c[5] << 2, c[6] << 3}}}};
    }

    static Word completing(const Line& line) { return (line[2] & (line[1] | line[3])) | (line[3] & line[4]); }

    // The rows of column `x` that are in line with two cells, beside or below.
    Word completing(int x) const {
        const std::array<Line, 3> all = lines(x);
        return (cells[x + 3] << 1 & cells[x + 3] << 2) | completing(all[0]) | completing(all[1]) | completing(all[2]);
    }
};
