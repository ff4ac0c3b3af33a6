// The weights, which `genitor submission` appends to the program.
#pragma once

#include <vector>

// How one number of colours is played.
struct Entry {
    std::vector<float> chain;
    // Empty if the chain player plays alone.
    std::vector<float> blueprint;
    // Each column from the floor up, and the one whose top cell is the trigger.
    std::vector<std::vector<int>> drawing;
    int trigger;
    // What the waits assume.
    float erosion, idling;
};

// From three colours up.
Entry entry(int colours);

// The processor time for a game.
double seconds();

// Gives each member of a player's weights its value, in the order in which they are declared.
class Genes {
    const std::vector<float>* values;
    std::size_t taken = 0;
    float fullness;

  public:
    Genes(const std::vector<float>& values, float fullness) : values(&values), fullness(fullness) {}

    float one() { return taken < values->size() ? (*values)[taken++] : 0; }

    // Of a gene for an empty board and one for a full board.
    float blend() {
        const float empty = one(), full = one();
        return empty * (1 - fullness) + full * fullness;
    }
};
