#pragma once

// The four algorithms of Venkatasubramanian, Krithivasan and Pandu Rangan, "Algorithms for weighted
// graph problems on the modified cellular graph automaton", as stages. The root starts each when
// the one before has died down.
//
//   begin    round: the stage that every node is to start; goes down the tree
//   collect  asks a subtree for its results
//   report   reports: those results

#include <cstdint>
#include <optional>
#include <vector>

#include "menger/protocols/circuits.hpp"
#include "menger/protocols/cost_wave.hpp"

namespace menger {

class SurveyMachine : public Machine {
 public:
  SurveyMachine(const Site& site, Outbox& outbox);

  void start() override { tree_.join(no_port); }
  void receive(PortIndex port, Message message) override;
  void act() override;

 private:
  enum class Stage : std::uint8_t { tree, labels, ranks, circuits, distances, collection };

  SurveyKind kind() const { return *site_.task.survey; }
  bool lists_links() const { return kind() == SurveyKind::ranks || kind() == SurveyKind::tree; }
  void receive_diffused(PortIndex port, const Message& message);
  Stage next_stage() const;
  void begin(Stage stage);
  void take_label(std::uint32_t taken);
  Circuits& circuits();
  void collect();
  void report_if_whole();
  Report own_report();

  const Site& site_;
  Outbox& outbox_;
  Diffusion diffusion_;
  SpanningTree tree_;
  LinkRanks ranks_;
  std::optional<Circuits> circuits_;
  CostWave wave_;
  Stage stage_ = Stage::tree;
  std::vector<Report> reports_;
  std::size_t awaited_reports_ = 0;
};

}  // namespace menger
