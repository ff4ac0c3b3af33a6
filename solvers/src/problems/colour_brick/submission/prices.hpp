// What a board is worth to the blueprint player.
//
// A cycle lasts as long as its slowest column. So a column has a lag, which is 1 if it has the most work left, and what
// holds it up costs more with its lag. It costs more again once it has stalled.
#pragma once

#include <cfloat>

#include "drawing.hpp"

// About the height of a drawing. The rows above it are for rubble.
constexpr int USUAL_HEIGHT = 15;
// A weight of 1 in a value.
constexpr float UNIT = 4096;

// A weight as a whole number, whose sums wrap round.
inline Word price(float weight) { return Word(to_signed(weight * UNIT)); }

// `genitor problems colour-brick --set player=blueprint2 --set colours=3` explains each.
struct BlueprintWeights : Genes {
    using Genes::Genes;

    float wait = one(), wait_lagging = one(), wait_stalled = one(), walled_wait = one(), walled_wait_lagging = one();
    float missing = blend(), missing_lagging = blend(), missing_stalled = one();
    Word missing_bricks = price(one()), unfinished = price(one());

    float covered = blend(), covered_lagging = one(), rubble = blend(), rubble_lagging = blend(),
          rubble_stalled = one();
    Word rubble_finished = price(one()), rubble_three = price(one()), rubble_four = price(one());
    Word leaning = price(one()), next_right = price(one()), rooted = price(one());

    Word level_pairs = price(one()), diagonal_pairs = price(one()), lowest_pairs = price(one());
    Word vertical_pairs = price(one()), exposed_pairs = price(one()), lone_pairs = price(one());
    Word bent_triples = price(one()), triggers = price(one()), lifted_triggers = price(one());
    Word trigger_colours = price(one());

    Word bumps = price(one()), built_bumps = price(one()), shut = price(one()), closed_columns = price(one());
    Word cramp = price(one());

    float lag_span = one(), lag_wait = one(), lag_rubble = one(), lag_wall = one(), calm = one();
    float greed = one(), patience = one(), open_bricks = one(), stale_bricks = one(), least_bricks = one();
    float last_bricks = one(), prize = one(), margin = one(), doubt = one();

    Word high_rubble = price(one()), covered_cliffs = price(one());
    float lag_short = one(), lag_trigger = one();
};

// What is remembered of a column in a cycle.
struct Record {
    float least_work = FLT_MAX;
    // The lags that it has had since then, in waits for one particular brick.
    float stall = 0;
};

using Records = std::array<Record, WIDTH>;

// The prices for all the boards that are compared for one move.
class Prices {
    static constexpr float LONGEST_STALL = 20;
    // A board with room for fewer bricks than this is cramped.
    static constexpr int ROOMY = 8;

    struct ColumnPrices {
        Word open, walled, missing, covered, rubble;
    };

    const BlueprintWeights& w;
    const Drawing& drawing;
    std::array<ColumnPrices, WIDTH> columns{};

    Word column_value(const Column& column, const Column& rubble, int x, int built) const {
        const ColumnPrices& prices = columns[x];
        const Waits waits = drawing.waits(column, x, built);
        const Word cells = rubble.filled(), next = Word{1} << built;
        const int missing = drawing.heights[x] - built, in_the_way = missing > 0 ? count(cells) : 0;
        const Word drawn_below = drawing.board.columns[x].matching(rubble, 1);
        const Word pairs = rubble.matching(rubble, 1), exposed = pairs & ~(cells >> 2);
        return prices.open * waits.open + prices.walled * waits.walled + prices.missing * missing +
               prices.covered * any(in_the_way) + prices.rubble * in_the_way + w.missing_bricks * ((missing + 2) / 3) +
               w.unfinished * any(missing) + w.rubble_finished * (count(cells) - in_the_way) +
               w.rubble_three * any(cells & next << 2) + w.rubble_four * any(cells & next << 3) +
               w.shut * any(missing) * any(cells >> (HEIGHT - BRICK)) + w.high_rubble * count(cells >> USUAL_HEIGHT) +
               w.next_right * any(drawn_below & next) + w.rooted * any(drawn_below & (next - 1)) +
               w.vertical_pairs * count(pairs) + w.exposed_pairs * any(exposed) + w.lone_pairs * any(exposed & next);
    }

    Word neighbours_value(const Board& rubble, const Heights& built, const Heights& heights) const {
        Word value = 0;
        Pairs before;
        for (int x = 0; x < WIDTH; x++) {
            const Word cells = rubble.columns[x].filled();
            const int beside = std::max(built[std::max(x - 1, 0)], built[std::min(x + 1, WIDTH - 1)]);
            value += w.leaning * count(x == 0 || x == WIDTH - 1 ? cells : cells & below(beside)) +
                     w.covered_cliffs * any(cells) * std::max(0, std::min(beside, drawing.heights[x]) - built[x]);
            if (x == 0) continue;
            const Pairs pairs(rubble.columns[x - 1], rubble.columns[x]);
            const Word left = pairs.level | pairs.rising | pairs.falling << 1;
            const Word right = pairs.level | pairs.falling | pairs.rising << 1;
            value += w.level_pairs * count(pairs.level) +
                     w.diagonal_pairs * (count(pairs.rising) + count(pairs.falling)) +
                     w.lowest_pairs * ((left >> built[x - 1] & 1) + (right >> built[x] & 1)) +
                     w.bent_triples * pairs.bent_triples(before) + w.bumps * std::abs(heights[x] - heights[x - 1]) +
                     w.built_bumps * std::abs(built[x] - built[x - 1]);
            before = pairs;
        }
        return value;
    }

    Word triggers_value(const Board& rubble, const Heights& heights) const {
        Word value = 0;
        for (int colour = 1; colour <= drawing.colours; colour++) {
            const ColourCells cells(rubble, colour);
            Word found = 0;
            for (int x = 0; x < WIDTH; x++) {
                const Word places = heights[x] + BRICK <= HEIGHT ? cells.completing(x) >> heights[x] & below(BRICK) : 0;
                value += w.triggers * (places & 1) + w.lifted_triggers * count(places >> 1);
                found |= places;
            }
            value += w.trigger_colours * any(found);
        }
        return value;
    }

  public:
    // Takes note of `board` in the `records`.
    Prices(const BlueprintWeights& weights, const Drawing& drawing, const Board& board, Records& records)
        : w(weights), drawing(drawing) {
        std::array<float, WIDTH> work{};
        Heights built{};
        float most = 0;
        for (int x = 0; x < WIDTH; x++) {
            built[x] = drawing.built(board.columns[x], x);
            const float missing = float(drawing.heights[x] - built[x]);
            const float wait = float(drawing.waits(board.columns[x], x, built[x]).walled) / TICKS;
            work[x] = missing + w.lag_wait * (wait - missing) + w.lag_rubble * float(board.height(x) - built[x]) +
                      (x == 0 || x == WIDTH - 1 ? w.lag_wall : 0) +
                      w.lag_short * float(USUAL_HEIGHT - drawing.heights[x]) +
                      (x == drawing.trigger ? w.lag_trigger : 0);
            most = std::max(most, work[x]);
        }
        for (int x = 0; x < WIDTH; x++) {
            const float root = w.lag_span / (w.lag_span + most - work[x]), lag = root * root;
            Record& record = records[x];
            record.stall += lag * 3 / float(square(drawing.colours) * drawing.colours);
            if (work[x] < record.least_work - 0.5f || built[x] == drawing.heights[x])
                record = {std::min(record.least_work, work[x]), 0};
            const float stall = std::min(std::max(0.0f, record.stall - w.calm), float{LONGEST_STALL});
            columns[x] = {price((w.wait + w.wait_lagging * lag + w.wait_stalled * stall) / TICKS),
                          price((w.walled_wait + w.walled_wait_lagging * lag) / TICKS),
                          price(w.missing + w.missing_lagging * lag + w.missing_stalled * stall),
                          price(w.covered + w.covered_lagging * lag),
                          price(w.rubble + w.rubble_lagging * lag + w.rubble_stalled * stall)};
        }
    }

    // In units.
    std::int32_t value(const Board& board) const {
        Word value =
            w.closed_columns * square(board.closed_columns()) + w.cramp * square(std::max(0, ROOMY - board.room()));
        Board rubble = board;
        Heights built{};
        for (int x = 0; x < WIDTH; x++) {
            built[x] = drawing.built(board.columns[x], x);
            for (Word& plane : rubble.columns[x].planes) plane &= ~below(built[x]);
            value += column_value(board.columns[x], rubble.columns[x], x, built[x]);
        }
        const Heights heights = board.heights();
        return std::int32_t(value + neighbours_value(rubble, built, heights) + triggers_value(rubble, heights));
    }
};
