! The matrix element of each process at one point.
!
! gfortran colorsum.f90 example.f90 -L. -lcolorsum -Wl,-rpath,'$ORIGIN' -o example
program example
  use colorsum
  implicit none
  integer(c_int), target :: legs
  real(c_double), allocatable, target :: masses(:)
  real(c_double), allocatable :: p(:, :)
  real(c_double) :: angle, beam, values(1)
  type(c_ptr) :: handle = c_null_ptr
  integer :: leg, flavor

  call check(umami_get_meta(UMAMI_META_PARTICLE_COUNT, c_loc(legs)))
  allocate (masses(legs), p(0:3, legs))
  call check(umami_get_meta(UMAMI_META_MASSES, c_loc(masses)))

  ! The outgoing legs form a star, in a plane that is tilted against the beams.
  do leg = 3, legs
    angle = 2*acos(-1d0)*(leg - 3)/(legs - 2)
    p(:, leg) = [hypot(100d0, masses(leg)), 80*cos(angle), 100*sin(angle), 60*cos(angle)]
  end do
  if (legs == 3) p(:, 3) = [masses(3), 0d0, 0d0, 0d0]  ! a lone boson is at rest
  beam = sum(p(0, 3:))/2
  p(:, 1) = [beam, 0d0, 0d0, beam]
  p(:, 2) = [beam, 0d0, 0d0, -beam]

  call check(umami_initialize(handle, ""))
  do flavor = 0, colorsum_flavor_count() - 1
    call check(colorsum_values(handle, flavor, 1_c_size_t, p, alpha_s=0.118d0, values=values))
    print '(a, i0, a, es22.14e3)', "flavor ", flavor, ":", values(1)
  end do
  call check(umami_free(handle))

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status == UMAMI_SUCCESS) return
    print '(a)', colorsum_message(handle)
    error stop
  end subroutine
end program
