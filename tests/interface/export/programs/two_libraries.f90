! What two_libraries.c does, with texts as Fortran has them.
program two_libraries
  use jets2
  use jets3
  implicit none
  integer(c_int), parameter :: codes(5) = [2, 21, 2, 21, 21]
  integer(c_size_t), parameter :: one = 1
  real(c_double) :: p(0:3, 4), q(0:3, 5), values(2), dipoles(5, 5), row(5), vector(0:3), alpha_s
  real(c_double) :: pair(1), tensor(0:3, 0:3)
  character(len=40) :: no_card = "", name = "alpha_s"
  integer(c_int) :: flavors(2), legs(5)
  type(c_ptr) :: two, three

  read (*, *) p, q
  call check(jets2_initialize(two, no_card))
  call check(jets3_initialize(three, ""))
  call check(jets3_set_parameter(three, "alpha_s", 0.25d0))
  call check(jets3_get_parameter(three, name, alpha_s))
  if (abs(alpha_s - 0.25d0) > 0) error stop "the parameter was not set"
  call check(jets2_get_parameter(two, name, alpha_s))

  call check(jets2_find_flavor(codes, flavors(1)))
  call check(jets3_find_flavor(codes([1, 2, 4, 5, 3]), flavors(2), legs))
  if (any(legs /= [0, 1, 4, 2, 3])) error stop "the order of the legs"
  call check(jets2_values(two, flavors(1), one, p, alpha_s=alpha_s, values=values(1:1)))
  call check(jets3_values(three, flavors(2), one, q, alpha_s=alpha_s, values=values(2:2)))
  call check(jets3_color_correlated(three, flavors(2), one, q, alpha_s=alpha_s, values=dipoles))
  print '(es25.16e3)', values, dipoles(2, 1)

  ! Two directions across a beam add up to the sum over its helicities.
  vector = [0, 1, 0, 0]
  call check(jets3_spin_correlated(three, flavors(2), one, q, 1, vector, alpha_s=alpha_s, values=row))
  dipoles(:, 2) = dipoles(:, 2) - row
  vector = [0, 0, 1, 0]
  call check(jets3_spin_correlated(three, flavors(2), one, q, 1, vector, alpha_s=alpha_s, values=row))
  if (any(abs(dipoles(:, 2) - row) > 1d-10*row(2))) error stop "spin correlations"
  call check(jets3_spin_tensor(three, flavors(2), one, q, 1, 3, alpha_s=alpha_s, values=tensor))
  if (abs(tensor(2, 2) - row(4)) > 1d-10*row(2)) error stop "the spin tensor"
  call check(jets3_pair_correlated(three, flavors(2), one, q, 0, 3, alpha_s=alpha_s, values=pair))
  if (abs(pair(1) - dipoles(4, 1)) > 1d-10*dipoles(1, 1)) error stop "one pair"

  if (jets3_values(two, 0, one, p, alpha_s=alpha_s, values=values) /= UMAMI_ERROR) error stop
  print '(a)', jets3_message(two)
  call check(jets2_free(two))
  call check(jets3_free(three))

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status /= UMAMI_SUCCESS) error stop "an error status"
  end subroutine
end program
