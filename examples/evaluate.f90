! Prints a solution's energy, and its g and K at one point.
!
! gfortran $(harness-config --fortran) examples/evaluate.f90 $(harness-config --libs) -o evaluate
program evaluate
  use, intrinsic :: iso_c_binding
  use, intrinsic :: iso_fortran_env, only: error_unit
  use harness
  implicit none

  character(len=4096) :: path
  type(c_ptr) :: solution
  type(harness_error) :: error
  real(c_double) :: energy, momentum(3), spin(3), points(3, 1)
  real(c_double), target :: metric(6, 1), curvature(6, 1)

  call get_command_argument(1, path)
  points(:, 1) = [6, 8, 10]
  call check(harness_open(trim(path) // c_null_char, solution, error))
  call check(harness_charges(solution, energy, momentum, spin, error))
  call check(harness_evaluate(solution, 1_c_size_t, points, HARNESS_LAPSE_ONE, c_loc(metric), c_loc(curvature), &
                              c_null_ptr, c_null_ptr, c_null_ptr, error))
  print '(es25.16e3)', energy, spin, metric, curvature
  call harness_close(solution)

contains

  subroutine check(code)
    integer(c_int), intent(in) :: code

    if (code /= HARNESS_OK) then
      write (error_unit, '(a)') harness_message(error)
      stop 1
    end if
  end subroutine
end program
