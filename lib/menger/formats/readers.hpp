#pragma once

// One reader per format. Each may rewrite the file's text in place, and its table points into that
// text, so the file must outlive the table.

#include <vector>

#include "menger/formats/network_table.hpp"
#include "menger/formats/text.hpp"

namespace menger {

NetworkTable read_yaml_table(const TextFile& file);
NetworkTable read_graphml_table(TextFile& file);
NetworkTable read_csv_table(TextFile& file);
NetworkTable read_edge_list_table(TextFile& file);
NetworkTable read_dimacs_table(const TextFile& file);
NetworkTable read_tntp_table(const TextFile& file);
NetworkTable read_sndlib_table(TextFile& file);

std::vector<Demand> read_csv_demands(TextFile& file);
std::vector<Demand> read_tntp_demands(const TextFile& file);
std::vector<Demand> read_sndlib_demands(TextFile& file);

bool has_csv_header(const TextFile& file);
bool looks_like_edge_list(const TextFile& file);
bool looks_like_dimacs(const TextFile& file);
bool looks_like_tntp(const TextFile& file);
bool looks_like_sndlib(const TextFile& file);

}  // namespace menger
