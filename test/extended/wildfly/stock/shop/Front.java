package shop;

import jakarta.ejb.EJB;
import jakarta.servlet.ServletException;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.*;

@WebServlet({"/life", "/prices"})
public class Front extends HttpServlet {
    @EJB private Till till;

    protected void doGet(HttpServletRequest request, HttpServletResponse response) throws ServletException {
        try {
            response.getWriter().print(request.getServletPath().equals("/life") ? till.life() : till.prices());
        } catch (Exception failure) {
            throw new ServletException(failure);
        }
    }
}
