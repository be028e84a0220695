// What the ranks of an import tell each other, as bytes.
#pragma once

#include <functional>
#include <string>

#include "engine/communicator.hpp"

namespace slpforge {

/// Gives every rank the value of each, in the order of the ranks: calls `visit(rank, value)`. T is a list of
/// strings or of Series, ReadingNotes, Surveys, or FillingNotes.
template <class T>
void share_parcels(const T& own, Communicator& ranks, const std::function<void(int, const T&)>& visit);

}  // namespace slpforge
