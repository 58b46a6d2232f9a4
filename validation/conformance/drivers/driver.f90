! A driver for rahmentafel conform. Put your own module and functions in place of these. All values are in SI.
! gfortran steam.f90 driver.f90 -o driver && rahmentafel conform --run ./driver --to iapws-if97 --given pt --given ph
program driver
   use steam, only: density_pt, enthalpy_pt, temperature_ph
   implicit none
   character(*), parameter :: row = '(i0, *(:, ",", es25.16e3))'
   character(1024) :: heading
   integer :: state, status
   double precision :: a, b, answers(2)
   logical :: pt, ph
   read (*, '(a)') heading  ! It names the inputs.
   pt = index(heading, 'state,pressure,temperature,') == 1
   ph = index(heading, 'state,pressure,enthalpy,') == 1
   if (pt) print '(a)', 'state,pressure,temperature,density,enthalpy'
   if (ph) print '(a)', 'state,pressure,enthalpy,temperature'
   do while (pt .or. ph)
      read (*, *, iostat=status) state, a, b
      if (status /= 0) exit
      ! The functions are called before the print, as one that prints a warning itself would block it.
      if (pt) answers = [density_pt(a, b), enthalpy_pt(a, b)]
      if (ph) answers(1) = temperature_ph(a, b)
      print row, state, a, b, answers(:merge(2, 1, pt))
      flush (6)  ! A crash then loses no earlier answer.
   end do
end program
