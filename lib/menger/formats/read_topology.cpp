#include "menger/formats/read_topology.hpp"

#include "menger/formats/interpret.hpp"
#include "menger/formats/readers.hpp"

namespace menger {
namespace {

constexpr int max_lines_to_tell_format = 200;

bool looks_like_yaml(std::string_view text) {
  if (text.starts_with('{')) return true;
  for (int count = 0; count < max_lines_to_tell_format && !text.empty(); ++count) {
    const std::string_view line = trim(take_line(text));
    if (line.starts_with("links:") || line.starts_with("nodes:")) return true;
  }
  return false;
}

FileFormat tell_format(const TextFile& file) {
  const std::string_view text = trim(file.text);
  if (text.empty()) throw error_at(file.name, 0, "is empty");
  if (looks_like_tntp(file)) return FileFormat::tntp;
  if (text.starts_with('<'))
    return looks_like_sndlib(file) ? FileFormat::sndlib : FileFormat::graphml;
  const std::string extension = lower_case(std::filesystem::path(file.name).extension().string());
  if (extension == ".yaml" || extension == ".yml") return FileFormat::yaml;
  if (extension == ".csv" || extension == ".tsv") return FileFormat::csv;
  if (extension == ".tntp") return FileFormat::tntp;
  if (extension == ".gr" || extension == ".max" || extension == ".min" || looks_like_dimacs(file))
    return FileFormat::dimacs;
  if (looks_like_yaml(text)) return FileFormat::yaml;
  if (has_csv_header(file)) return FileFormat::csv;
  const bool named_so = extension == ".edges" || extension == ".edgelist" || extension == ".intra";
  return named_so || looks_like_edge_list(file) ? FileFormat::edge_list : FileFormat::csv;
}

NetworkTable read_table(FileFormat format, TextFile& file) {
  switch (format) {
    case FileFormat::yaml: return read_yaml_table(file);
    case FileFormat::graphml: return read_graphml_table(file);
    case FileFormat::csv: return read_csv_table(file);
    case FileFormat::edge_list: return read_edge_list_table(file);
    case FileFormat::dimacs: return read_dimacs_table(file);
    case FileFormat::tntp: return read_tntp_table(file);
    case FileFormat::sndlib: return read_sndlib_table(file);
  }
  __builtin_unreachable();
}

}  // namespace

LoadedTopology read_topology(const std::string& path, const ReadOptions& options) {
  return parse_topology(read_text(path), options);
}

LoadedTopology parse_topology(TextFile file, const ReadOptions& options) {
  const FileFormat format = tell_format(file);
  LoadedTopology loaded = interpret(read_table(format, file), options);
  loaded.reading.format = format;
  loaded.reading.encoding = file.encoding;
  return loaded;
}

}  // namespace menger
