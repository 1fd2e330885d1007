#pragma once

#include "menger/protection/signal.hpp"

namespace menger::v1::peer {
class Signal;
}

namespace menger {

void write_signal(const Signal& signal, v1::peer::Signal& out);
/// Whether this release knows its kind and its policy.
bool is_known(const v1::peer::Signal& in);
/// Throws Error on a value out of range.
Signal read_signal(const v1::peer::Signal& in);

}  // namespace menger
