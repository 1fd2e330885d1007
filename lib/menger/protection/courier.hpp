#pragma once

// Sends one source's requests down the paths of its generations, and gathers the replies to the
// latest. It also keeps the generation in force alive, and removes the old ones in time.

#include <vector>

#include "menger/protection/generation.hpp"
#include "menger/protection/path_choice.hpp"
#include "menger/protection/relay.hpp"

namespace menger {

class Courier {
 public:
  Courier(Station& station, Relay& relay) : station_(station), relay_(relay) {}

  // Each awaits a reply from every path that is not refused already.
  /// `needs_settled` does not hold for the paths that `current` uses.
  void probe(Generation next, std::vector<ProbedPath> paths, const sig::Probe& probe,
             const Generation& current);
  void install(Generation next, bool is_strict);
  void remove(Generation last);

  /// Whether the signal is about the generation whose replies are awaited.
  bool awaits(const PathKey& key) const;
  /// Takes such a signal. No path loses by the `displaced` families.
  void hear(const Signal& signal, Families displaced);
  bool has_all_replies() const { return awaited_ == 0; }
  /// As the latest Accept had them.
  const std::vector<Prefix>& target_prefixes() const { return target_prefixes_; }

  struct Errand {
    Generation generation;
    /// Parallel to its paths.
    std::vector<ProbedPath> outcomes;
  };
  const Errand& errand() const { return errand_; }
  /// Awaits nothing more.
  Errand end_errand() { return std::exchange(errand_, {}); }

  void remove_now(const Generation& generation) { send(generation, sig::Remove{}); }
  /// The delay also holds for those that wait already.
  void retire(Generation old, Duration delay);
  void retire_now();
  /// Of the generation that advance() is given.
  void set_refreshing(bool refreshes);
  void advance(const Generation& current);
  Instant next_timeout() const { return std::min(refresh_at_, retire_at_); }

 private:
  void begin(Generation generation);
  void send(const Generation& generation, std::uint32_t path, decltype(Signal::body) request);
  void send(const Generation& generation, const decltype(Signal::body)& request);

  Station& station_;
  Relay& relay_;
  Errand errand_;
  std::size_t awaited_ = 0;
  std::vector<Prefix> target_prefixes_;
  std::vector<Generation> retiring_;
  Instant retire_at_ = never;
  Instant refresh_at_ = never;
};

/// For a refusal that blames no link. The first can always be avoided, since one of its ends is the
/// source.
std::vector<LinkEnd> outer_links(const Path& path);

}  // namespace menger
