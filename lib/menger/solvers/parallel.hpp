#pragma once

#include <cstddef>
#include <functional>

namespace menger {

/// How many threads this process can run at once.
unsigned available_cores();

/// Calls `work(item, worker)` for every item below `count`, on up to `threads` threads, of which
/// the caller's is one; 0 means one per core. `worker` numbers the thread from 0. The first
/// exception stops the handing out of items, and is thrown here when all threads have ended.
void parallel_for(std::size_t count, unsigned threads,
                  const std::function<void(std::size_t item, unsigned worker)>& work);

}  // namespace menger
