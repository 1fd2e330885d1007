#include "menger/net/liveness/loss_meter.hpp"

#include <gtest/gtest.h>

#include <utility>

#include "support/random_graph.hpp"

namespace menger::test {
namespace {

/// Hellos at the default timers, ten a second.
struct LossyLink {
  /// Returns for how many of the seconds the loss was excessive.
  int run(int seconds, double loss) {
    int excessive = 0;
    for (int hello = 1; hello <= 10 * seconds; ++hello) {
      if (random.chance(loss)) {
        ++gap;
      } else {
        meter.note(std::exchange(gap, 0), false, std::chrono::milliseconds(100), {});
      }
      if (hello % 10 == 0 && meter.reading().is_excessive) ++excessive;
    }
    return excessive;
  }

  Random random;
  LossMeter meter;
  std::uint64_t gap = 0;
};

TEST(LossMeter, FindsFivePercentWithinTwentySecondsAndLetsGoOnlyOnceItHasStayedClean) {
  std::size_t late = 0;
  for (const std::uint64_t seed : seeds(300)) {
    SCOPED_TRACE(replay(seed));
    LossyLink link{Random(seed)};
    ASSERT_EQ(link.run(30, 0), 0);
    late += link.run(20, 0.05) == 0 ? 1 : 0;
    link.run(20, 0.05);
    late += link.run(60, 0.05) < 60 ? 1 : 0;
    ASSERT_GE(link.run(32, 0), 9);
    ASSERT_EQ(link.meter.reading(), LinkLoss{});
  }
  EXPECT_LE(late, seeds(300).size() / 50);
}

TEST(LossMeter, ReadsTheShareAndForgivesOneShortGap) {
  LossMeter meter;
  for (int hello = 0; hello < 198; ++hello) {
    meter.note(hello == 0 ? 2 : 0, false, std::chrono::milliseconds(100), {});
    ASSERT_FALSE(meter.reading().is_excessive);
  }
  EXPECT_EQ(meter.reading().percent(), 1);
}

}  // namespace
}  // namespace menger::test
