#include "server/metrics.hpp"

#include <fmt/core.h>
#include <prometheus/counter.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/summary.h>
#include <prometheus/text_serializer.h>

#include <algorithm>

#include "menger/graph/error.hpp"
#include "server/listen_check.hpp"
#include "server/log.hpp"
#include "server/own_certificate.hpp"
#include "server/page_server.hpp"

namespace menger {
namespace {

using prometheus::MetricFamily;

void add_sample(std::vector<MetricFamily>& families, const Sample& sample) {
  auto family = std::ranges::find(families, sample.name, &MetricFamily::name);
  if (family == families.end()) {
    const auto type = sample.name.ends_with("_total") ? prometheus::MetricType::Counter
                                                      : prometheus::MetricType::Gauge;
    family = families.insert(family, {std::string(sample.name), std::string(sample.help), type});
  }
  prometheus::ClientMetric& metric = family->metric.emplace_back();
  metric.counter.value = metric.gauge.value = sample.value;
  for (const auto& [name, value] : sample.labels) metric.label.push_back({name, value});
}

void add_expiries(std::vector<MetricFamily>& families, const TlsIdentity& identity) {
  const auto add = [&families](std::string_view name, std::string_view help, WallTime time) {
    add_sample(families, {name, help, static_cast<double>(time.time_since_epoch().count())});
  };
  add("menger_certificate_expiry_timestamp_seconds",
      "When the server's certificate, or one above it, ends.", certificate_expiry(identity));
  if (const WallTime due = end_of(lists_of(identity)); due != WallTime::max())
    add("menger_crl_expiry_timestamp_seconds", "When a new revocation list is due.", due);
}

}  // namespace

struct Metrics::State {
  const Gate& gate;
  std::function<std::vector<Sample>()> collect;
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
  // Under the names that prometheus-cpp's own server gives them.
  prometheus::Counter& scrapes = prometheus::BuildCounter()
                                     .Name("exposer_scrapes_total")
                                     .Help("Times that the metrics were scraped.")
                                     .Register(*registry)
                                     .Add({});
  prometheus::Counter& scraped_bytes = prometheus::BuildCounter()
                                           .Name("exposer_transferred_bytes_total")
                                           .Help("Bytes of metrics served.")
                                           .Register(*registry)
                                           .Add({});
  prometheus::Summary& scrape_latency =
      prometheus::BuildSummary()
          .Name("exposer_request_latencies")
          .Help("How long scrapes took, in microseconds.")
          .Register(*registry)
          .Add({}, prometheus::Summary::Quantiles{{0.5, 0.05}, {0.9, 0.01}, {0.99, 0.001}});
  std::optional<PageServer> server;

  prometheus::Histogram& latency_of(const std::string& method) {
    static const prometheus::Histogram::BucketBoundaries seconds{
        0.0001, 0.0003, 0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30};
    return latency.Add({{"method", method}}, seconds);
  }

  prometheus::Counter& reloads_that(bool succeeded) {
    return reloads.Add({{"result", succeeded ? "applied" : "refused"}});
  }

  std::string scrape() {
    const auto start = std::chrono::steady_clock::now();
    std::vector<MetricFamily> families;
    for (const Sample& sample : collect()) add_sample(families, sample);
    add_sample(families,
               {"menger_log_lines_dropped_total", "Log lines that standard error did not take.",
                static_cast<double>(dropped_log_lines())});
    if (const auto identity = gate.identity()) add_expiries(families, *identity);
    std::ranges::move(registry->Collect(), std::back_inserter(families));
    std::string page = prometheus::TextSerializer().Serialize(families);
    scrapes.Increment();
    scraped_bytes.Increment(static_cast<double>(page.size()));
    scrape_latency.Observe(
        std::chrono::duration<double, std::micro>(std::chrono::steady_clock::now() - start)
            .count());
    return page;
  }
};

Metrics::Metrics(const Address& address, const Gate& gate,
                 std::function<std::vector<Sample>()> collect)
    : state_(new State{gate, std::move(collect)}) {
  check_can_listen(address, "metrics");
  for (const bool succeeded : {true, false}) state_->reloads_that(succeeded);
  try {
    state_->server.emplace(address,
                           PageServer::Page{"/metrics", "text/plain; version=0.0.4; charset=utf-8",
                                            [&state = *state_] { return state.scrape(); }});
  } catch (const std::system_error& error) {
    throw Error(
        fmt::format("cannot listen for metrics on {}: {}", to_string(address), error.what()));
  }
}

Metrics::~Metrics() = default;

void Metrics::expect_call(const std::string& method, const std::string& status) {
  state_->calls.Add({{"method", method}, {"status", status}});
  state_->latency_of(method);
}

void Metrics::note_call(const std::string& method, const std::string& status,
                        std::chrono::duration<double> took) {
  state_->calls.Add({{"method", method}, {"status", status}}).Increment();
  state_->latency_of(method).Observe(took.count());
}

void Metrics::note_reload(bool succeeded) { state_->reloads_that(succeeded).Increment(); }

}  // namespace menger
