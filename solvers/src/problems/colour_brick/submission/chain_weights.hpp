// The chain player's weights. `genitor problems colour-brick` explains each.
#pragma once

#include "board.hpp"
#include "weights.hpp"

struct ChainWeights : Genes {
    using Genes::Genes;

    float horizontal_pairs = one(), vertical_pairs = one(), diagonal_pairs = one(), split_pairs = one();
    float broken_columns = one(), bent_triples = one(), exposed_pairs = one(), triggers = one();
    float blocks = blend(), bumps = blend(), outer_height = blend();
    float tall_columns = one(), closed_columns = one(), cramp = one();

    float fuse = one(), step_offset = one(), steps = one(), aftermath = blend(), cleared = blend();
    float trigger_height = one(), trigger_outward = blend(), trigger_lift = one();
    float fresh_lines = blend(), twin_lines = one(), crowding = one(), horizon = one();

    float prospects = blend(), begun_lines = one(), bans = one(), tight_cells = one(), dead_cells = one();
    float near_dead_cells = one(), chances = one(), good_cells = one(), near_good_cells = one();
    float starting_cells = one(), crossing_cells = one();

    float safe_blocks = one(), rescue_span = one(), safe_room = one(), rescue_room = one();
    float rescue_horizontal_pairs = one(), rescue_vertical_pairs = one(), rescue_diagonal_pairs = one();
    float rescue_split_pairs = one(), rescue_knight_pairs = one(), rescue_broken_columns = one();
    float rescue_bent_triples = one(), rescue_exposed_pairs = one(), rescue_triggers = one(), rescue_threats = one();
    float rescue_colours = one(), rescue_blocks = one(), rescue_bumps = one(), rescue_outer_height = one();

    float greed = one(), ripe_blocks = one(), patience = one(), promise = one(), least_points = one();
    float margin = one(), doubt = one(), stale_bricks = one();

    // Moves them towards those of a rescue, as far as is called for by a board that has `room` for so many
    // bricks, and would keep `junk` cells if its fuse were lit.
    void endanger(int junk, int room) {
        const float clogged = (float(junk) - safe_blocks) / rescue_span;
        const float cramped = (safe_room - float(room)) / rescue_room;
        const float danger = std::fmin(std::fmax(std::fmax(0.0f, clogged), cramped), 1.0f);
        const auto mix = [=](float& weight, float rescue) { weight = weight * (1 - danger) + rescue * danger; };
        mix(horizontal_pairs, rescue_horizontal_pairs);
        mix(vertical_pairs, rescue_vertical_pairs);
        mix(diagonal_pairs, rescue_diagonal_pairs);
        mix(split_pairs, rescue_split_pairs);
        mix(broken_columns, rescue_broken_columns);
        mix(bent_triples, rescue_bent_triples);
        mix(exposed_pairs, rescue_exposed_pairs);
        mix(triggers, rescue_triggers);
        mix(blocks, rescue_blocks);
        mix(bumps, rescue_bumps);
        mix(outer_height, rescue_outer_height);
        mix(fuse, 0);
        rescue_knight_pairs *= danger;
        rescue_threats *= danger;
        rescue_colours *= danger;
    }
};

struct Term {
    float weight;
    int count;
};

// In the order given, since floats round differently in another.
inline float weighted_sum(std::initializer_list<Term> terms) {
    float sum = 0;
    for (const Term& term : terms) sum += term.weight * float(term.count);
    return sum;
}
