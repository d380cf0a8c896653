"""The joint tail: counts of joint exceedances at many depths, and an average over curves that fit them."""
