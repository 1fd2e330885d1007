#include "server/metrics.hpp"

#include <fmt/core.h>
#include <prometheus/counter.h>
#include <prometheus/exposer.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>

#include <algorithm>

#include "menger/graph/error.hpp"
#include "server/listen_check.hpp"

namespace menger {
namespace {

using prometheus::MetricFamily;

class Sampler final : public prometheus::Collectable {
 public:
  explicit Sampler(std::function<std::vector<Sample>()> collect) : collect_(std::move(collect)) {}

  std::vector<MetricFamily> Collect() const override {
    std::vector<MetricFamily> families;
    for (const Sample& sample : collect_()) {
      auto family = std::ranges::find(families, sample.name, &MetricFamily::name);
      if (family == families.end()) {
        const auto type = sample.name.ends_with("_total") ? prometheus::MetricType::Counter
                                                          : prometheus::MetricType::Gauge;
        family =
            families.insert(family, {std::string(sample.name), std::string(sample.help), type});
      }
      prometheus::ClientMetric& metric = family->metric.emplace_back();
      metric.counter.value = metric.gauge.value = sample.value;
      for (const auto& [name, value] : sample.labels) metric.label.push_back({name, value});
    }
    return families;
  }

 private:
  std::function<std::vector<Sample>()> collect_;
};

}  // namespace

struct Metrics::State {
  std::shared_ptr<Sampler> sampler;
  std::shared_ptr<prometheus::Registry> registry = std::make_shared<prometheus::Registry>();
  prometheus::Family<prometheus::Counter>& calls =
      prometheus::BuildCounter()
          .Name("menger_calls_total")
          .Help("gRPC calls ended, by method and status.")
          .Register(*registry);
  prometheus::Family<prometheus::Histogram>& latency = prometheus::BuildHistogram()
                                                           .Name("menger_call_duration_seconds")
                                                           .Help("How long gRPC calls took.")
                                                           .Register(*registry);
  prometheus::Family<prometheus::Counter>& reloads = prometheus::BuildCounter()
                                                         .Name("menger_reloads_total")
                                                         .Help("Reloads on SIGHUP, by result.")
                                                         .Register(*registry);
  std::unique_ptr<prometheus::Exposer> exposer;
};

Metrics::Metrics(const Address& address, std::function<std::vector<Sample>()> collect)
    : state_(std::make_unique<State>()) {
  check_can_listen(address, "metrics");
  state_->sampler = std::make_shared<Sampler>(std::move(collect));
  try {
    state_->exposer = std::make_unique<prometheus::Exposer>(std::vector<std::string>{
        "listening_ports", to_string(address), "num_threads", "2", "request_timeout_ms", "5000"});
  } catch (const std::exception& error) {
    throw Error(
        fmt::format("cannot listen for metrics on {}: {}", to_string(address), error.what()));
  }
  state_->exposer->RegisterCollectable(state_->sampler);
  state_->exposer->RegisterCollectable(state_->registry);
}

Metrics::~Metrics() = default;

void Metrics::note_call(const std::string& method, const std::string& status,
                        std::chrono::duration<double> took) {
  static const prometheus::Histogram::BucketBoundaries seconds{
      0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30};
  state_->calls.Add({{"method", method}, {"status", status}}).Increment();
  state_->latency.Add({{"method", method}}, seconds).Observe(took.count());
}

void Metrics::note_reload(bool succeeded) {
  state_->reloads.Add({{"result", succeeded ? "applied" : "refused"}}).Increment();
}

}  // namespace menger
